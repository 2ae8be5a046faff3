from pathlib import Path

from schemas.generator import generated

for name, text in generated().items():
    path = Path(__file__).parents[2] / name
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.write_text(text, encoding="utf-8", newline="\n")
        print(f"wrote {name}")
