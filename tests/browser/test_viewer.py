"""The viewer's page, used as a person would use it."""

import io
import json
import re
import struct
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import Browser, Page, expect

Pixel = tuple[int, int, int]
# Only a test that is going to fail waits this long, in milliseconds.
PATIENCE = 120_000
WINDOW = {"width": 760, "height": 456}
VIEWS = {"x": 280, "y": 36, "width": 480, "height": 360}
CUBE = """mtllib green.mtl
usemtl green
v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1
f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 3 4 8 7\nf 2 3 7 6\nf 1 5 8 4
"""
FILES = {"cube.obj": CUBE, "green.mtl": "newmtl green\nKd 0 0.8 0\n"}
DROP = """(files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    document.getElementById("viewer").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
# Stands in for a browser from before this limit. WebGPU refuses a request that names an unknown one.
OLDER_BROWSER = """if (navigator.gpu) {
    delete GPUSupportedLimits.prototype.maxStorageBuffersInVertexStage;
    const request = GPUAdapter.prototype.requestDevice;
    GPUAdapter.prototype.requestDevice = function (descriptor) {
        const unknown = Object.keys(descriptor.requiredLimits).find((name) => !(name in this.limits));
        return unknown ? Promise.reject(new DOMException(unknown, "OperationError")) : request.call(this, descriptor);
    };
}"""

expect.set_options(timeout=PATIENCE)


def is_cap(pixel: Pixel) -> bool:
    red, green, blue = pixel
    return red > 100 and green < red / 2 and blue < red / 2


def is_green(pixel: Pixel) -> bool:
    red, green, blue = pixel
    return green > 80 and max(red, blue) < green / 2


def extent(picture: Image.Image, test: Callable[[Pixel], bool]) -> tuple[int, int, int, int] | None:
    """The left, top, right and bottom of the pixels that pass."""
    data = picture.convert("RGB").tobytes()
    passes = bytes(test(pixel) for pixel in zip(data[::3], data[1::3], data[2::3], strict=True))
    return Image.frombytes("L", picture.size, passes).getbbox()


def shows(page: Page, test: Callable[[Pixel], bool], expected: tuple[int, int, int, int] | None = None) -> None:
    """Waits until some pixels pass, and span what is expected."""
    for _ in range(PATIENCE // 1000):
        found = extent(Image.open(io.BytesIO(page.screenshot(clip=VIEWS))), test)
        if found and all(abs(a - b) <= 3 for a, b in zip(found, expected or found, strict=True)):
            return
        page.wait_for_timeout(250)
    pytest.fail(f"the picture has {test.__name__} at {found}, not {expected}")


def says(page: Page, words: str) -> None:
    """Waits for a message, and puts it away."""
    expect(page.locator("#status")).to_contain_text(words)
    page.keyboard.press("Escape")
    expect(page.locator("#status")).to_be_empty()


@pytest.fixture
def page(browser: Browser, address: str) -> Iterator[Page]:
    """A page that must log no error, and ask for nothing but its own files."""
    page = browser.new_page(viewport=WINDOW, permissions=["clipboard-read", "clipboard-write"])
    page.set_default_timeout(PATIENCE)
    errors, requests = [], set()
    page.on("pageerror", errors.append)
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("request", lambda request: requests.add((request.method, request.url.split("#")[0])))
    # Playwright takes a while to start catching the picker, and misses one that opens before then.
    page.on("filechooser", lambda _: None)
    yield page
    page.close()
    assert errors == []
    assert requests == {("GET", f"{address}/site/{name}") for name in ["", "clipspace.js", "clipspace_bg.wasm"]}


def test_a_model_is_opened_cut_checked_and_exported(page: Page, address: str, tmp_path: Path) -> None:
    # Seen aslant, the middle of the cube is in the middle of the views, and a unit is 180 pixels high.
    page.goto(f"{address}/site/#model=cube.obj&eye=2.5,0.5,4&ortho=2&edges=off&triad=off")
    says(page, "open that file")
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Control+o")
    chooser.value.set_files(
        [{"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in FILES.items()]
    )
    shows(page, is_green, (117, 90, 363, 270))

    page.keyboard.press("p")
    shows(page, is_cap, (162, 90, 318, 270))
    page.mouse.move(280 + 240, 36 + 180)
    page.mouse.down()
    page.mouse.move(280 + 270, 36 + 180, steps=3)
    page.mouse.up()
    shows(page, is_cap, (192, 90, 348, 270))
    page.keyboard.press("k")
    says(page, "This frame matches the CPU reference")

    page.keyboard.press("Control+e")
    with page.expect_download() as download:
        page.keyboard.type("cut.stl\n")
    says(page, "Downloaded all that the section keeps as cut.stl")
    records = struct.iter_unpack("<12fH", download.value.path().read_bytes()[84:])
    depths = [depth for record in records for depth in record[5:12:3]]
    # Thirty pixels across are 30 / 180 / sin(29.7 degrees) in depth.
    assert (min(depths), max(depths)) == (0, pytest.approx(0.5 - 0.336, abs=0.005))

    page.keyboard.press("Control+e")
    with page.expect_download() as download:
        page.keyboard.type("view.png\n")
    says(page, "view.png")
    download.value.save_as(tmp_path / "view.png")
    assert extent(Image.open(tmp_path / "view.png"), is_cap) == pytest.approx((192, 90, 348, 270), abs=3)

    page.keyboard.press("Control+e")
    with page.expect_download() as download:
        page.keyboard.type("lines.json\n")
    says(page, "Downloaded the view as lines as lines.json")
    lines = json.loads(download.value.path().read_text())["lines"]
    assert {line["kind"] for line in lines} == {"section", "hatch", "crease"}

    # The address holds the view, and gives it back once the file is there again.
    page.keyboard.press("Control+u")
    says(page, "Copied")
    link = page.evaluate("navigator.clipboard.readText()")
    expect(page).to_have_url(link)
    page.reload()
    says(page, "The link is a view of cube.obj")
    page.evaluate(DROP, {"cube.obj": "v 0 0 0\nf 1 2 3\n", "other.obj": ""})
    says(page, "line 2")
    page.evaluate(DROP, FILES)
    shows(page, is_cap, (192, 90, 348, 270))
    expect(page).to_have_title("cube.obj - clipspace")


def test_a_link_chooses_the_scene_and_a_bad_one_says_why(page: Page, address: str, shape: tuple[str, str]) -> None:
    page.add_init_script(shape[1])
    page.goto(f"{address}/site/#scene=infinity")
    shows(page, lambda pixel: min(pixel[0], pixel[2]) > pixel[1] + 60)
    page.keyboard.press("n")
    expect(page).to_have_url(re.compile("#(?!.*negative-w).*eye="))
    page.evaluate("location.hash = 'scene=nowhere'")
    says(page, "cannot be followed")
    page.evaluate("location.hash = 'scene=curve'")
    expect(page).to_have_title("curve - clipspace")


def test_a_browser_is_asked_for_no_limit_that_it_does_not_know(page: Page, address: str) -> None:
    page.add_init_script(OLDER_BROWSER)
    page.goto(f"{address}/site/#scene=infinity")
    shows(page, lambda pixel: min(pixel[0], pixel[2]) > pixel[1] + 60)


@pytest.mark.parametrize("script", ["", "delete Navigator.prototype.gpu"])
def test_with_no_webgpu_the_page_says_so(browser_without_gpu: Browser, address: str, script: str) -> None:
    page = browser_without_gpu.new_page()
    page.add_init_script(script)
    page.goto(f"{address}/site/")
    expect(page.locator("#cover")).to_contain_text("no WebGPU")
    expect(page.locator("#cover")).to_be_visible()
