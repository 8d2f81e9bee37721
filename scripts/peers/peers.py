"""Times what a user would assemble instead: SimpleITK, cc3d, edt, dijkstra3d, VTK and Embree, on one scan.

usage: xvfb-run -a python peers.py SCAN [--eyes INFO.json] [--face 512] [--sample 24] [--skip-vtk]
With --eyes (the output of `endorama info --json`) the peers render from that archive's nodes.
SimpleITK misplaces a series with missing slices: give it the output of `endorama convert` then.
The chain takes the largest body of gas for the colon: it neither cleanses nor bridges. Prints one JSON object.
"""

import argparse
import io
import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import cc3d
import dijkstra3d
import edt
import numpy as np
import SimpleITK as sitk
import vtk
from PIL import Image
from vtk.util import numpy_support as vn

WALL_HU, THREADS, STEP_MM = -500, 2, 3.0
figures: dict[str, float] = {}


@contextmanager
def timed(name: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    figures[name + "_s"] = round(time.perf_counter() - start, 2)


def read(path: Path) -> sitk.Image:
    source = sitk.ImageSeriesReader.GetGDCMSeriesFileNames(str(path)) if path.is_dir() else str(path)
    return sitk.DICOMOrient(sitk.ReadImage(source, sitk.sitkInt16), "LPS")


def largest_gas(hu: np.ndarray) -> np.ndarray:
    labels = cc3d.connected_components(hu < WALL_HU, connectivity=6)
    sizes = cc3d.statistics(labels, no_slice_conversion=True)["voxel_counts"]
    sizes[np.unique(np.r_[0, labels[:, [0, -1]].ravel(), labels[:, :, [0, -1]].ravel(), labels[-1].ravel()])] = 0
    return np.asarray(labels == sizes.argmax())


def centerline(clearance: np.ndarray, spacing: np.ndarray) -> np.ndarray:
    inside = np.asfortranarray(clearance > 1)
    end = np.unravel_index(clearance.argmax(), clearance.shape)
    ends = []
    for _ in range(2):
        _, end = dijkstra3d.euclidean_distance_field(inside, end, anisotropy=spacing, return_max_location=True)
        ends.append(end)
    cost = np.where(inside, 1 / (clearance**2 + 1e-6), np.inf).astype(np.float32, order="F")
    return np.asarray(dijkstra3d.dijkstra(cost, *ends) * spacing)


def as_vtk(voxels: np.ndarray, spacing: np.ndarray) -> vtk.vtkImageData:
    image = vtk.vtkImageData(dimensions=voxels.shape[::-1], spacing=spacing[::-1].tolist())
    image.GetPointData().SetScalars(vn.numpy_to_vtk(voxels.ravel(), deep=True))
    return image


def cube_rate(renderer: vtk.vtkRenderer, eyes: np.ndarray, face: int) -> float:
    window = vtk.vtkRenderWindow(size=(face, face), off_screen_rendering=True, multi_samples=0)
    window.AddRenderer(renderer)
    camera, pixels = renderer.GetActiveCamera(), vtk.vtkUnsignedCharArray()
    camera.SetViewAngle(90)
    for counted in (eyes[:1], eyes):  # the first pass warms up
        start = time.perf_counter()
        for eye in counted:
            for ahead in np.r_[np.eye(3), -np.eye(3)]:
                camera.SetPosition(eye)
                camera.SetFocalPoint(eye + ahead)
                camera.SetViewUp(np.roll(ahead, 1))
                camera.SetClippingRange(0.5, 600)
                window.Render()
                window.GetPixelData(0, 0, face - 1, face - 1, 0, pixels, 0)
    if vn.vtk_to_numpy(pixels).std() < 1:
        raise SystemExit("VTK drew an empty picture")
    return round(len(eyes) * 6 * face**2 / (time.perf_counter() - start) / 1e6, 2)


def ray_cast_scene(image: vtk.vtkImageData) -> vtk.vtkRenderer:
    mapper = vtk.vtkFixedPointVolumeRayCastMapper(
        auto_adjust_sample_distances=False, sample_distance=0.4, number_of_threads=THREADS
    )
    mapper.SetInputData(image)
    opacity = vtk.vtkPiecewiseFunction()
    opacity.AddPoint(WALL_HU - 100, 0)
    opacity.AddPoint(WALL_HU + 100, 1)
    look = vtk.vtkVolumeProperty(shade=True, interpolation_type=vtk.VTK_LINEAR_INTERPOLATION)
    look.SetScalarOpacity(opacity)
    look.SetScalarOpacityUnitDistance(0.2)
    volume, renderer = vtk.vtkVolume(), vtk.vtkRenderer()
    volume.SetMapper(mapper)
    volume.SetProperty(look)
    renderer.AddVolume(volume)
    return renderer


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("scan", type=Path)
    parser.add_argument("--eyes", type=Path)
    parser.add_argument("--face", type=int, default=512)
    parser.add_argument("--sample", type=int, default=24)
    parser.add_argument("--skip-vtk", action="store_true")
    parser.add_argument("--keep", type=Path, help="folder for the mesh and one rendered node")
    args = parser.parse_args()
    work = args.keep or Path(tempfile.mkdtemp())
    work.mkdir(exist_ok=True)

    with timed("read"):
        scan = read(args.scan)
        hu, spacing = sitk.GetArrayFromImage(scan), np.array(scan.GetSpacing()[::-1])
    with timed("segment"):
        lumen = largest_gas(hu)
    found = np.argwhere(lumen)
    low = np.maximum(found.min(0) - 4, 0)
    box = tuple(map(slice, low, found.max(0) + 5))
    with timed("distance"):
        clearance = edt.edt(np.ascontiguousarray(lumen[box]), anisotropy=spacing, parallel=THREADS)
    with timed("centerline"):
        path = centerline(clearance, spacing) + low * spacing
    arc = np.r_[0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1))]
    nodes = path[np.searchsorted(arc, np.arange(0, arc[-1], STEP_MM)), ::-1]
    if args.eyes:
        nodes = (
            np.array([n["position_mm"] for n in json.loads(args.eyes.read_text())["scans"][0]["nodes"]])
            - scan.GetOrigin()
        )
        low = np.maximum((nodes.min(0)[::-1] - 45) / spacing, 0).astype(int)
        box = tuple(map(slice, low, ((nodes.max(0)[::-1] + 45) / spacing).astype(int)))
    eyes = nodes[np.linspace(0, len(nodes) - 1, args.sample + 2).astype(int)[1:-1]] - (low * spacing)[::-1]
    figures["nodes"] = len(nodes)

    image = as_vtk(hu[box], spacing)
    with timed("mesh"):
        contour = vtk.vtkFlyingEdges3D(compute_normals=True, compute_scalars=False)
        contour.SetInputData(image)
        contour.SetValue(0, WALL_HU)
        contour.Update()
    mesh = contour.GetOutput()
    vn.vtk_to_numpy(mesh.GetPoints().GetData()).astype(np.float32).tofile(work / "vertices.f32")
    vn.vtk_to_numpy(mesh.GetPointData().GetNormals()).astype(np.float32).tofile(work / "normals.f32")
    vn.vtk_to_numpy(mesh.GetPolys().GetConnectivityArray()).astype(np.uint32).tofile(work / "triangles.u32")
    eyes.astype(np.float32).tofile(work / "eyes.f32")
    source = Path(__file__).with_name("embree_cubes.cpp")
    subprocess.run(
        ["g++", "-O3", "-march=native", "-ffast-math", source, "-o", work / "embree", "-lembree3", "-pthread"],
        check=True,
    )
    embree = json.loads(subprocess.check_output([work / "embree", work, str(args.face), str(THREADS)]))
    figures.update(embree_build_s=embree["build_s"], embree_mpixel_per_s=embree["mpixel_per_s"])

    tint = np.array([1.0, 0.62, 0.5])
    faces = [
        Image.fromarray(
            (np.fromfile(work / f"embree-{i}.u8", np.uint8).reshape(args.face, -1, 1) * tint).astype(np.uint8)
        )
        for i in range(6)
    ]
    start = time.perf_counter()
    for picture in faces * 20:
        picture.save(io.BytesIO(), "JPEG", quality=85)
    figures["jpeg_mpixel_per_s"] = round(THREADS * 120 * args.face**2 / (time.perf_counter() - start) / 1e6)

    mpixels = len(nodes) * 6 * args.face**2 / 1e6
    rest_s = (
        sum(figures[k + "_s"] for k in ("read", "segment", "distance", "centerline"))
        + mpixels / figures["jpeg_mpixel_per_s"]
    )
    figures["embree_chain_s"] = round(
        rest_s + figures["mesh_s"] + embree["build_s"] + mpixels / embree["mpixel_per_s"], 1
    )
    if not args.skip_vtk:
        figures["vtk_mpixel_per_s"] = cube_rate(ray_cast_scene(image), eyes[::4], args.face)
        figures["vtk_chain_s"] = round(rest_s + mpixels / figures["vtk_mpixel_per_s"], 1)
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
