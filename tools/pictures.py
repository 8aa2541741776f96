"""Takes the manual's pictures anew, of invented data: `python -m tools.pictures`. Needs Chromium."""

import csv
import random
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from tests.support.apps import started

DOCS = Path(__file__).resolve().parents[1] / "docs"
OURS, PEER = "例示大学", "架空工科大学"
YEARLY_YEN = {"基盤研究(C)": 1_300_000, "若手研究": 1_560_000, "基盤研究(B)": 5_720_000, "基盤研究(A)": 13_000_000}  # fmt: skip
DEPARTMENTS = ("理学研究科", "工学研究科", "医学研究科", "人文学研究科")
HEADER = ("研究課題/領域番号", "研究課題名", "研究期間 (年度)", "研究代表者", "研究種目", "研究機関", "総配分額", "各年度配分額")  # fmt: skip


def write_table(path: Path, rows: list) -> Path:
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def invented_files(folder: Path) -> list[Path]:
    chance, files = random.Random(1), []
    for index, host in enumerate((OURS, PEER)):
        rows = [HEADER]
        for year in range(2018, 2026):
            for _ in range(chance.randint(34, 48)):
                [category] = chance.choices(list(YEARLY_YEN), (12, 6, 3, 0.5))
                yen, person = YEARLY_YEN[category], chance.randrange(200)
                leader = (
                    f"架空 {person} {host}, {DEPARTMENTS[person % 4]}, 教授 (9{index}{person:06})"
                )
                yearly = "\n".join(f"{year + later}:{yen}" for later in range(3))
                number, period = f"99K{index}{len(rows):04}", f"{year} – {year + 2}"
                rows.append((number, "架空の課題", period, leader, category, host, 3 * yen, yearly))
        files.append(write_table(folder / f"{host}.csv", rows))
    staff = [(f"架空 {n}", DEPARTMENTS[n % 4], f"90{n:06}") for n in range(200)]
    files.append(write_table(folder / "教員名簿.csv", [("氏名", "部局", "研究者番号"), *staff]))
    (folder / "検索画面.html").write_text("<html><title>KAKEN</title></html>")
    return [*files, folder / "検索画面.html"]


def take_pictures(page: Page, address: str, files: list[Path]) -> None:
    page.goto(address)
    page.screenshot(path=DOCS / "app-empty.png", clip={"x": 0, "y": 0, "width": 960, "height": 560})
    page.set_input_files("#upload", files)
    page.select_option("[name=institution]", OURS)
    page.get_by_label(PEER, exact=True).check()
    page.locator("#files").screenshot(path=DOCS / "app-files.png")
    page.locator("#choices").screenshot(path=DOCS / "app-choices.png")
    page.click("#update")
    page.locator("#results").screenshot(path=DOCS / "app-results.png", timeout=120_000)
    page.click("#dashboard")
    page.goto(f"{page.url}&lang=en")
    page.set_viewport_size({"width": 1200, "height": 1040})
    page.screenshot(path=DOCS / "dashboard.png")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(locale="ja-JP", viewport={"width": 960, "height": 700})
        with started(Path(scratch, "kaken"), "--no-browser") as app:
            take_pictures(page, app.address, invented_files(Path(scratch)))


if __name__ == "__main__":
    main()
