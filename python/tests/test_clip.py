"""The exact clip. With no GPU adapter these fail."""

import clipspace
import numpy as np
import pytest

BEHIND_THE_EYE = [[-1, -0.5, 2, 3], [1, -0.5, 2, 3], [0, -0.5, -2, -1]]


def test_a_triangle_that_passes_the_eye_is_cut_at_the_near_plane():
    clipped = clipspace.clip(BEHIND_THE_EYE)
    assert clipped.indices.tolist() == [[0, 1, 3], [0, 3, 4]]
    assert clipped.positions[3:].tolist() == [[0.5, -0.5, 0, 1], [-0.5, -0.5, 0, 1]]
    assert clipped.weights[3:].tolist() == [[0, 0.5, 0.5], [0.5, 0, 0.5]]
    assert clipped.source.tolist() == [0, 0]
    assert clipped.interpolate([10, 20, 40]).tolist() == [10, 20, 40, 30, 25]


@pytest.mark.parametrize("corners", [1, 2, 3])
def test_the_gpu_gives_the_bits_of_the_cpu_and_the_weights_give_the_positions(corners):
    random = np.random.default_rng(corners)
    positions, indices = random.normal(size=(200, 4)), random.integers(200, size=(500, corners))
    cpu, gpu = (clipspace.clip(positions, indices, negative_w="keep", backend=name) for name in ["cpu", "gpu"])
    assert all(np.array_equal(values, getattr(gpu, name)) for name, values in vars(cpu).items())
    assert cpu.negated.any() and not cpu.negated.all()
    signs = np.where(cpu.negated, -1, 1)[:, None, None]
    assert np.allclose(signs * cpu.interpolate(positions)[cpu.indices], cpu.positions[cpu.indices], atol=1e-5)


def test_the_matrix_multiplies_columns_and_each_plane_is_in_its_own_space():
    shift = np.eye(4)
    shift[0, 3] = 0.5

    def ends(**options):
        clipped = clipspace.clip([[-4, 0, 0.5], [4, 0, 0.5]], topology="lines", matrix=shift, **options)
        return clipped.positions[clipped.indices[0], 0].tolist()

    assert ends() == [-1, 1]
    assert ends(planes=[1, 0, 0, 0]) == [0, 1]
    assert ends(world_planes=[1, 0, 0, 0], frustum=False) == [0.5, 4.5]
    assert ends(cuboid=[[-0.25, -1, 0], [0.75, 1, 1]]) == [-0.25, 0.75]


def test_faces_are_culled():
    assert [len(clipspace.clip(BEHIND_THE_EYE, cull=cull).indices) for cull in ["back", "front"]] == [0, 2]


def test_what_overflows_in_the_matrix_is_reported():
    with pytest.warns(clipspace.ModelWarning, match="1 primitive"):
        clipspace.clip(np.multiply(BEHIND_THE_EYE, 1e30), matrix=np.eye(4) * 1e30)
