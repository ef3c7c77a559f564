#let doc = json(bytes(sys.inputs.document))
#let (ink, navy, grey, rule, wash) = ("#1d2733", "#12395b", "#5b6672", "#cfd6dd", "#f3f6f9").map(rgb)
#let sans = "DejaVu Sans"
#let tones = (
  "passes": (rgb("#00694d"), rgb("#e6f4ef")),
  "fails": (rgb("#a83a00"), rgb("#fcece3")),
  "not assessed": (rgb("#4a5561"), rgb("#eef1f4")),
  "warning": (rgb("#8a5a00"), rgb("#fdf5e1")),
  "info": (rgb("#0b5c8f"), rgb("#eaf3f9")),
)

// PDF/A needs a date, and the same inputs must give the same bytes.
#set document(title: doc.title, date: datetime(year: 2000, month: 1, day: 1))
#set text(font: ("Libertinus Serif", sans), size: 10.5pt, fill: ink, lang: "en", hyphenate: false)
#set par(leading: 0.58em, spacing: 0.95em)
#set list(indent: 2pt, spacing: 0.7em, marker: text(fill: navy)[•])
#let small(body, size: 7.5pt, fill: grey, ..style) = text(font: sans, size: size, fill: fill, ..style, body)
#let clipped(words, most) = {
  let letters = words.replace("\n", " ").clusters()
  if letters.len() > most { letters.slice(0, most).join() + "…" } else { letters.join() }
}
#set page(
  paper: doc.paper,
  margin: (x: doc.margin * 1pt, top: 62pt, bottom: 60pt),
  header: if doc.banner != none {
    let (strong, pale) = tones.warning
    block(width: 100%, fill: pale, inset: 4pt, align(center, small(doc.banner, fill: strong, weight: "bold")))
  },
  footer: context {
    line(length: 100%, stroke: 0.4pt + rule)
    v(-5pt)
    small(size: 7pt)[#clipped(doc.title, 90) #h(1fr) Page #counter(page).display() of #counter(page).final().first()]
  },
)
#show heading: set text(font: sans, fill: navy)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 1): it => block(
  width: 100%, above: 26pt, below: 12pt, inset: (bottom: 6pt), stroke: (bottom: 0.8pt + navy), sticky: true, it,
)
#show heading.where(level: 2): set text(size: 10.5pt)
#show heading.where(level: 2): set block(above: 18pt, below: 9pt)
#show heading.where(level: 3): set text(size: 9pt)
#show heading.where(level: 3): set block(above: 13pt, below: 7pt)

// Keeps a number with its power of ten or its unit, and lets a hash or a long path break anywhere.
#let plain(words) = {
  show regex("[\d.,]*\d( × 10[⁻⁰¹²³⁴-⁹]+| (%|(m|km|ft|t|kn|kN|MN|MJ|kip)\b))"): box
  show regex("\S{25,}"): it => it.text.clusters().map(box).join()
  words
}
#let formula(spans) = for (kind, words) in spans {
  if kind == "sub" { sub(typographic: false, size: 0.72em, words) }
  else if kind == "sup" { super(typographic: false, size: 0.72em, words) }
  else { plain(words) }
}
#let caption(it, more: "") = small(size: 8pt, fill: ink)[#text(weight: "bold", fill: navy, it.number + more + ".") #plain(it.caption)]
#let caption-above(it, more: "") = if it.caption != "" { block(sticky: true, above: 14pt, below: 6pt, caption(it, more: more)) }
#let callout(tone, body) = block(
  width: 100%, fill: tones.at(tone).last(), stroke: (left: 2.5pt + tones.at(tone).first()), inset: (x: 10pt, y: 7pt),
  above: 10pt, below: 10pt, body,
)

#let data-table(it) = for (index, part) in it.parts.enumerate() {
  caption-above(it, more: if index > 0 { ", continued" } else { "" })
  set text(font: sans, size: it.size * 1pt)
  set par(leading: 0.5em)
  let cell(row, column) = if column in it.mono {
    text(font: "DejaVu Sans Mono", size: 0.92em, plain(row.at(column)))
  } else { plain(row.at(column)) }
  block(breakable: it.rows.len() > 12 or it.rows.flatten().sum(default: "").len() > 1500, below: 14pt, {
    table(
      columns: part.widths.map(width => width * 1pt),
      inset: (x, y) => {
        let column = part.columns.at(x)
        (left: 4pt + (if column - 1 in it.numeric and column not in it.numeric { 1em } else { 0pt }), rest: 4pt)
      },
      align: (x, y) => (if part.columns.at(x) in it.numeric { right } else { left }) + (if y == 0 { bottom } else { top }),
      stroke: (x, y) => (bottom: if y == 0 { 0.7pt + navy } else { 0.3pt + rule }),
      fill: (x, y) => if y == 0 { wash },
      table.header(..part.columns.map(column => text(weight: "bold", fill: navy, {
        show regex("\([^()]{1,9}\)"): box
        plain(it.header.at(column))
      }))),
      ..it.rows.map(row => part.columns.map(column => cell(row, column))).flatten(),
    )
    if it.note != "" and index == it.parts.len() - 1 { block(above: 5pt, small(size: 7pt, plain(it.note))) }
  })
}

#let calculation(it) = {
  caption-above(it)
  set text(size: 10pt)
  block(below: 14pt, table(
    columns: (24%, 1fr, 22%),
    inset: (x: 4pt, y: 5pt),
    stroke: (x, y) => (top: if y == 0 { 0.7pt + navy } else { 0.3pt + rule }, bottom: 0.3pt + rule),
    ..it.steps.map(step => (
      {
        set par(leading: 0.42em)
        small(size: 7.8pt, fill: ink, plain(step.label))
        if step.source != "" { block(above: 4pt, small(size: 6.3pt, step.source)) }
      },
      (step.formula, step.substituted).filter(spans => spans.len() > 0).map(formula).join(linebreak()),
      align(right + bottom, small(size: 7.8pt, fill: ink, weight: "bold", plain(step.result))),
    ).map(body => table.cell(breakable: false, body))).flatten(),
  ))
}

#let key-figures(it) = {
  let count = it.tiles.len()
  block(above: 10pt, below: 12pt, breakable: count > 8, grid(
    columns: (1fr,) * (if count <= 4 { calc.max(count, 2) } else if count in (5, 6, 9) { 3 } else { 4 }),
    gutter: 5pt,
    ..it.tiles.map(((label, value)) => grid.cell(fill: wash, inset: 8pt, breakable: false, {
      // The number stands out, and its unit follows in smaller type.
      let found = value.match(regex("^(\S*\d\S*(?: × 10\S+)?)( [^\d]*)$"))
      let (figure, unit) = if found == none { (value, "") } else { found.captures }
      let size = if figure.clusters().len() > 14 { 9pt } else { 12pt }
      block(below: 6pt, small(size: size, fill: navy, weight: "bold", plain(figure)) + small(fill: navy, unit))
      small(size: 7.2pt, plain(label))
    })),
  ))
}

#let show-block(it) = {
  if it.type == "heading" {
    if it.number != "" { heading(level: 2, it.number + "  " + it.text) }
    else { heading(level: it.level + 1, outlined: false, it.text) }
  } else if it.type == "paragraph" { par(plain(it.text)) }
  else if it.type == "bullets" { list(..it.entries.map(plain)) }
  else if it.type == "note" {
    let word = if it.kind == "warning" { "Warning" } else { "Note" }
    callout(it.kind, text(size: 10pt)[#small(word, fill: tones.at(it.kind).first(), weight: "bold") #h(3pt) #plain(it.text)])
  } else if it.type == "verdict" {
    let tone = if it.unsettled and it.verdict == "passes" { "warning" } else { it.verdict }
    callout(tone, grid(
      columns: (auto, 1fr), gutter: 12pt, align: horizon,
      small(upper(it.verdict + if it.unsettled { ",\nnot settled" }), size: 10pt, fill: tones.at(tone).first(), weight: "bold"),
      plain(it.text),
    ))
  } else if it.type == "key_figures" { key-figures(it) }
  else if it.type == "table" { data-table(it) }
  else if it.type == "calculation" { calculation(it) }
  else if it.type == "figure" {
    block(breakable: false, width: 100%, above: 14pt, below: 16pt, {
      align(center, image(bytes(it.svg), format: "svg", alt: it.caption))
      if it.caption != "" { block(above: 5pt, caption(it)) }
    })
  } else if it.type == "page_break" { pagebreak(weak: true) }
}

#block(width: 100%, inset: (top: 12pt), stroke: (top: 3pt + navy), below: 12pt, {
  set par(leading: 0.45em)
  small(size: 17pt, fill: navy, weight: "bold", plain(doc.title))
  if doc.subtitle != none { block(above: 10pt, small(size: 10pt, plain(doc.subtitle))) }
})
#if doc.front.len() > 0 {
  block(width: 100%, stroke: (y: 0.4pt + rule), inset: (y: 8pt), below: 14pt, grid(
    columns: (1fr,) * 3, column-gutter: 10pt, row-gutter: 9pt,
    ..doc.front.map(((label, value)) => {
      block(below: 4pt, small(size: 6.3pt, upper(label)))
      small(size: 8.2pt, fill: ink, plain(value))
    }),
  ))
}
#for it in doc.opening { show-block(it) }

#if doc.sections.len() > 0 {
  show outline.entry: set text(font: sans, size: 8.5pt)
  show outline.entry.where(level: 1): set text(weight: "bold", fill: navy)
  show outline.entry.where(level: 1): set block(above: 10pt)
  set outline.entry(fill: repeat(text(fill: rule, weight: "regular")[.], gap: 2pt))
  // The contents share page one if there is room for all of them.
  let contents = outline(title: "Contents", depth: 2, indent: 12pt)
  let entries = doc.sections.map(section => 1 + section.blocks.filter(it => it.type == "heading" and it.number != "").len())
  if entries.sum() > 35 { pagebreak(weak: true); contents } else { block(breakable: false, above: 26pt, contents) }
  [#metadata(none)<after-contents>]
  context if locate(<after-contents>).page() == 1 { pagebreak(weak: true) }
}
#for section in doc.sections {
  heading(level: 1, section.number + "  " + section.title)
  for it in section.blocks { show-block(it) }
}
