"""What a user does on the page."""

from tests.web.serving import settle


def press(page, name, role="button", within="body"):
    page.locator(within).get_by_role(role, name=name, exact=True).click()
    settle(page)


def view(page, name):
    press(page, name, "tab", "#views")


def change(page, kind, **fields):
    press(page, kind, "tab", "#kinds")
    for name, value in fields.items():
        page.fill(f"#form [name={name}]", value)
    press(page, "Apply")


def open_files(page, *paths):
    press(page, "Open…")
    page.set_input_files("#opener input[multiple]", paths)
    page.wait_for_selector("#opener:not([open]), #opener .problems, #question[open]", state="attached")
    settle(page)


def download(page, label, folder):
    page.click("#download")
    with page.expect_download() as started:
        page.locator("#downloads").get_by_text(label, exact=True).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def run_study(page):
    press(page, "Run")
    page.wait_for_selector(".study .primary:text-is('Run')")
    return page.inner_text(".summary >> nth=-1")


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def saved(page, label, folder, within="#view"):
    with page.expect_download() as started:
        press(page, label, within=within)
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def listed(page):
    return texts(page, "#changes li span")


def reload(page):
    page.reload()
    settle(page)


def paste(page, selector, text):
    script = """(cell, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
    }"""
    page.locator(selector).evaluate(script, text)
    settle(page)
