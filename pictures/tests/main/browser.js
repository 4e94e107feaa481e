// Uses a report as a reader would, and writes what it finds for browser.rs to check.
(async () => {
  // The pictures that are packed take a moment.
  await Promise.all(pictures.map(unpack));
  await Promise.all(pictures.slice(0, 2).map(reveal));

  const findings = [];
  const one = (selector) => document.querySelector(selector);
  const all = (selector) => [...document.querySelectorAll(selector)];
  const mouse = (type, element) => element.dispatchEvent(new MouseEvent(type, { bubbles: true }));
  const shown = () => all("#hit-1 .picture").filter((picture) => picture.offsetHeight > 0);

  for (const [name, column] of [["by evalue", 2], ["reversed", 2], ["by target", 1]]) {
    all("th button")[column].click();
    findings.push(`${name}: ${all("tbody tr").map((row) => row.cells[0].textContent).join(" ")}`);
  }

  const hoverOverRenamedPair = () => {
    findings.push(`shown: ${shown().map((picture) => picture.classList[1])}`);
    const mark = shown()[0].querySelector('[data-node="5"]');
    mark.scrollIntoView({ block: "center" });
    const box = mark.getBoundingClientRect();
    mouse("mouseover", document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
    const lit = all("[data-node]").filter((other) => getComputedStyle(other).stroke === "rgb(0, 0, 0)");
    const isTarget = (other) => {
      const { x, y } = other.getBoundingClientRect();
      return one("#arcs").checked ? y > box.bottom : x > box.x + 200;
    };
    const inTarget = lit.filter(isTarget).length;
    const tooltip = one("#tooltip").offsetHeight > 0 && one("#tooltip").textContent;
    findings.push(`hover: ${lit.length - inTarget} lit in the query, ${inTarget} in the target, ${tooltip}`);
  };

  hoverOverRenamedPair();
  mouse("mouseover", one("h1"));
  findings.push(`away: ${all(".lit").length} lit, tooltip ${one("#tooltip").offsetHeight ? "shown" : "hidden"}`);

  const svg = shown()[0].querySelector("svg");
  const width = svg.clientWidth;
  const clicks = [1, 2].map(() => mouse("click", svg) && svg.clientWidth > width);
  findings.push(`enlarged: ${clicks.join(" ")}`);

  one("#arcs").click();
  hoverOverRenamedPair();

  const markupCell = one("tbody tr").cells[1];
  markupCell.click();
  findings.push(`clicked row: ${location.hash}`);
  dispatchEvent(new Event("beforeprint"));
  findings.push(`pictures for print: ${all(".picture > svg").length}`);
  all("#hit-5 [data-node]").forEach((mark) => mouse("mouseover", mark));
  findings.push(`elements from markup: ${all("b, i").length}`);
  findings.push(`title: ${document.title}`, `cell: ${markupCell.textContent}`);
  findings.push(`script: ${one("#hit-5 pre").textContent.trim()}`);
  findings.push(`loaded: ${performance.getEntriesByType("resource").length}`);

  document.body.appendChild(document.createElement("output")).textContent = findings.join("\n");
})();
