"""Two revisions of a board of our own, for the plant of tests/web/new_boards.py."""

HEADER = "Designator,Value,Footprint,Mid X,Mid Y,Rotation,Layer,DNP\n"
CHIP = "R_0603_1608Metric"
FIRST = {
    **{f"R{n}": f"10k,{CHIP},{5 * n}mm,5mm,0,top," for n in range(1, 7)},
    "U1": "LM358,SOIC-8_3.9x4.9mm_P1.27mm,20mm,15mm,90,top,",
    "J1": "header,PinHeader_1x02_P2.54mm_Vertical,40mm,15mm,0,top,",
}
SECOND = {name: row for name, row in FIRST.items() if name != "R1"} | {
    "R2": f"4k7,{CHIP},10mm,5mm,0,top,",
    "R3": f"10k,{CHIP},15mm,9mm,0,top,",
    "R4": f"10k,{CHIP},20mm,5mm,0,top,DNP",
    **{f"R{n}": f"10k,{CHIP},{5 * n - 45}mm,25mm,0,top," for n in range(10, 14)},
}


def text_of(rows):
    return HEADER + "".join(f'"{name}",{row}\n' for name, row in rows.items())


def keep(site, rows, *options, module="LAMP", on=("--setup", "FINE"), **more):
    (path := site.folder / "lamp.csv").write_text(text_of(rows), encoding="utf-8")
    arguments = ("--file", path, "--module", module, *on, "--keep", *options)
    return site.pmf("run", "--direct", "--no-report", *arguments, **more)
