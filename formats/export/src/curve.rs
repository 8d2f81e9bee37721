//! The centerline as 3D Slicer markups (`.mrk.json`).

use std::io::{self, BufWriter, Write};

use endorama_model::{Movie, Node};
use serde_json::{Value, json};

/// Slicer tells the format's version by this identifier; it fetches nothing.
const SCHEMA: &str = "https://raw.githubusercontent.com/slicer/slicer/master/Modules/Loadable/Markups/Resources/Schema/markups-schema-v1.0.3.json#";

/// Writes the path nodes as an open curve, from the rectum on. A tree gives one curve a branch.
/// The curve runs straight across a gap, and the point before it says so.
pub fn write_slicer_curve(out: impl Write, movie: &Movie) -> io::Result<()> {
    let curves: Vec<_> = branches(movie.path()).iter().enumerate().map(|(n, nodes)| curve(movie, n, nodes)).collect();
    let mut out = BufWriter::new(out);
    serde_json::to_writer_pretty(&mut out, &json!({"@schema": SCHEMA, "markups": curves}))?;
    writeln!(out)?;
    out.flush()
}

/// The runs of `forward` links, each but the first starting at the node from which it forks.
fn branches(path: &[Node]) -> Vec<Vec<&Node>> {
    let mut taken = vec![false; path.len()];
    let mut branches = Vec::new();
    for (start, first) in path.iter().enumerate() {
        if taken[start] {
            continue;
        }
        let mut branch: Vec<_> = first.back.and_then(|fork| path.get(fork)).into_iter().collect();
        let mut next = Some(start);
        while let Some(id) = next.filter(|&id| taken.get(id) == Some(&false)) {
            taken[id] = true;
            branch.push(&path[id]);
            next = path[id].forward;
        }
        branches.push(branch);
    }
    branches
}

fn curve(movie: &Movie, number: usize, nodes: &[&Node]) -> Value {
    let point = |node: &&Node| {
        let gap = movie.gaps.iter().find(|gap| gap.after_node == node.id);
        let remark = gap.map(|gap| format!("a gap of {:.0} mm follows ({})", gap.length_mm, gap.cause));
        json!({
            "id": node.id.to_string(),
            "label": format!("node {}", node.id),
            "description": remark.unwrap_or_default(),
            "position": node.pose.eye.0.to_array().map(|mm| (f64::from(mm) * 1e4).round() / 1e4),
            "positionStatus": "defined",
        })
    };
    json!({
        "type": "Curve",
        "name": if number == 0 { "Centerline".to_owned() } else { format!("Branch {number}") },
        "coordinateSystem": "LPS",
        "coordinateUnits": "mm",
        "locked": true,
        "controlPoints": nodes.iter().map(point).collect::<Vec<_>>(),
        "display": {"pointLabelsVisibility": false, "glyphScale": 1.0},
    })
}

#[cfg(test)]
mod tests {
    use endorama_model::{Point, Pose, Role};

    use super::*;

    #[test]
    fn a_tree_gives_one_curve_a_branch_that_starts_at_its_fork() {
        let links = [(None, Some(1)), (Some(0), Some(2)), (Some(1), None), (Some(1), Some(4)), (Some(3), None)];
        let pose = Pose::looking(Point::default(), [0.0, 0.0, 1.0].into(), [0.0, 1.0, 0.0].into());
        let mut path: Vec<_> = (0..5).map(|id| Node::new(id, Role::Path, pose, 0.0, 1.0)).collect();
        path.iter_mut().zip(links).for_each(|(node, links)| (node.back, node.forward) = links);
        let ids = |branch: &Vec<&Node>| branch.iter().map(|node| node.id).collect::<Vec<_>>();
        assert_eq!(branches(&path).iter().map(ids).collect::<Vec<_>>(), [[0, 1, 2], [1, 3, 4]]);
    }
}
