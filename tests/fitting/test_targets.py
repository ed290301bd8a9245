import numpy as np
import pytest
import sympy
from PIL import Image

import exactifs as ei

R = sympy.Rational


def test_densities():
    assert list(ei.density_moments("1 - abs(t - 1)", 3, (0, 2))) == [1, 1, R(7, 6), R(3, 2)]
    assert "1/(E - 1)" in ei.density_moments(sympy.exp(sympy.Symbol("t")), 1)[1]
    assert R(1, 4) in ei.density_moments("sqrt(1 - x^2)", 2, (-1, 1), digits=20)[2]


def test_points_and_images_agree(tmp_path):
    levels = np.array([[255, 0, 255], [255, 255, 200]], np.uint8)
    centres, ink = [("1/2", "1/2"), ("5/6", "1/6")], [255, 55]
    Image.fromarray(levels).save(tmp_path / "a.png")
    expected = list(ei.sample_moments(centres, 4, weights=ink))
    assert expected[1] == R(255 * 3 + 55 * 5, 310 * 6)
    for image in (levels, tmp_path / "a.png", 255 - levels):
        assert list(ei.image_moments(image, 4)) == expected


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: ei.sample_moments([], 2), "empty"),
        (lambda: ei.sample_moments(np.array([1, np.nan]), 2), "point 2: NaN"),
        (lambda: ei.sample_moments([(1, 2), (3,)], 2), "point 2 has 1"),
        (lambda: ei.image_moments(np.zeros((3, 3)), 2), "blank"),
        (lambda: ei.image_moments("missing.png", 2), "cannot read"),
        (lambda: ei.orbit_moments("x^2 + 1", 1, 2, steps=1000), "escapes"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ei.InputError, match=cause):
        call()
