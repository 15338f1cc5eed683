// Runs in the page that browser.py makes, and judges each of its frames.

// Data is drawn in colour, and axes in grey. The legend, at the bottom, does not count.
function colouredPixels(image) {
  const canvas = document.createElement("canvas");
  canvas.width = image.naturalWidth;
  canvas.height = image.naturalHeight - 75;
  const context = canvas.getContext("2d");
  context.drawImage(image, 0, 0);
  const { data } = context.getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let i = 0; i < data.length; i += 4) {
    const channels = data.subarray(i, i + 3);
    if (Math.max(...channels) - Math.min(...channels) > 60) count += 1;
  }
  return count;
}

function* faultsOf(page) {
  const root = page.documentElement;
  for (const folded of page.querySelectorAll("details")) folded.open = true;
  const tooWide = [root, ...page.querySelectorAll("div, table")].some(
    (element) => element.scrollWidth > root.clientWidth,
  );
  if (tooWide) yield "overflow";
  for (const image of page.images) {
    if (!image.naturalWidth) yield "broken chart";
    else if (colouredPixels(image) < 30) yield "empty chart";
    else if (image.clientWidth < 0.6 * image.naturalWidth) yield "tiny chart";
  }
}

window.onload = () => {
  const verdict = {};
  for (const frame of document.querySelectorAll("iframe")) {
    const page = frame.contentDocument;
    verdict[frame.name] ??= { faults: [], charts: page.images.length };
    for (const fault of faultsOf(page)) verdict[frame.name].faults.push(`${fault} at ${frame.width}`);
  }
  const output = Object.assign(document.createElement("pre"), { id: "verdict" });
  output.textContent = JSON.stringify(verdict);
  document.body.replaceChildren(output);
};
