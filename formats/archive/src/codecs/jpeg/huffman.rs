//! The best Huffman code for some counts, within JPEG's limits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const LONGEST: usize = 16;
/// A symbol that is never written. It takes the code of all ones, which JPEG forbids.
const RESERVED: usize = 256;

pub(super) struct Table {
    /// Each symbol's code and its length.
    pub(super) codes: [(u16, u8); 256],
    /// As the file holds it: the number of codes of each length, then the symbols in the order of their codes.
    pub(super) definition: Vec<u8>,
}

impl Table {
    pub(super) fn new(counts: &[u32; 256]) -> Self {
        let used = counts.iter().enumerate().filter(|(_, count)| **count > 0);
        let mut weights: Vec<_> = used.map(|(symbol, &count)| (symbol, u64::from(count))).collect();
        if weights.is_empty() {
            weights.push((0, 1));
        }
        weights.push((RESERVED, 0));
        let mut lengths = code_lengths(&weights);
        while lengths.iter().any(|&(length, _)| length > LONGEST) {
            weights.iter_mut().for_each(|(_, weight)| *weight = weight.div_ceil(2));
            lengths = code_lengths(&weights);
        }
        lengths.sort_unstable();

        let mut table = Self { codes: [(0, 0); 256], definition: vec![0; LONGEST] };
        let (mut code, mut last_length) = (0u32, 0);
        for (length, symbol) in lengths.into_iter().filter(|&(_, symbol)| symbol != RESERVED) {
            code <<= length - last_length;
            table.codes[symbol] = (code as u16, length as u8);
            table.definition[length - 1] += 1;
            table.definition.push(symbol as u8);
            (code, last_length) = (code + 1, length);
        }
        table
    }
}

/// Each symbol's depth in Huffman's tree, with the symbol.
fn code_lengths(weights: &[(usize, u64)]) -> Vec<(usize, usize)> {
    let mut lightest: BinaryHeap<_> = (0..).zip(weights).map(|(node, &(_, weight))| Reverse((weight, node))).collect();
    let mut parents: Vec<Option<usize>> = vec![None; weights.len()];
    while let (Some(Reverse((weight, one))), Some(Reverse((more, other)))) = (lightest.pop(), lightest.pop()) {
        let joined = parents.len();
        (parents[one], parents[other]) = (Some(joined), Some(joined));
        parents.push(None);
        lightest.push(Reverse((weight + more, joined)));
    }
    let depth = |node: usize| std::iter::successors(parents[node], |&node| parents[node]).count();
    weights.iter().enumerate().map(|(node, &(symbol, _))| (depth(node), symbol)).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn very_uneven_counts_get_short_codes_of_which_none_starts_another_or_is_all_ones() {
        let table = super::Table::new(&std::array::from_fn(|symbol| if symbol < 30 { 1 << symbol } else { 0 }));
        let words = table.codes[..30].iter().map(|&(code, length)| format!("{code:00$b}", usize::from(length)));
        let words: Vec<_> = words.collect();
        for word in &words {
            assert!(word.len() <= 16 && word.contains('0'), "{word}");
            assert_eq!(words.iter().filter(|other| other.starts_with(word)).count(), 1);
        }
    }
}
