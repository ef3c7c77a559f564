"""Opens pages in Chromium at desktop and phone width, and prints what went wrong as JSON. Needs playwright."""

import json
import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
FAULTS = """() => [
    ...(document.documentElement.scrollWidth > innerWidth ? ['the page is wider than the window'] : []),
    ...[...document.images].filter(image => !image.naturalWidth).map(image => `empty figure: ${image.alt}`),
    ...[...document.querySelectorAll('a[href^="#"]')].filter(link => !document.getElementById(link.hash.slice(1)))
        .map(link => `dead link: ${link.hash}`),
]"""


def faults_of(browser, path, width):
    faults, address = [], path.resolve().as_uri()
    page = browser.new_context(viewport={"width": width, "height": 900}, offline=True).new_page()
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda sent: sent.url == address or sent.url.startswith("data:") or faults.append(sent.url))
    page.goto(address)
    faults += page.evaluate(FAULTS)
    page.context.close()
    return [f"{path} at {width} px: {fault}" for fault in faults]


if __name__ == "__main__":
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        print(
            json.dumps(
                [f for name in sys.argv[1:] for width in (1280, 390) for f in faults_of(chromium, Path(name), width)]
            )
        )
