"""Put formal/ into the wheel. It lies outside both packages, where pyproject.toml cannot reach."""

from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithProofs(build_py):
    def run(self) -> None:
        super().run()
        for source in [] if self.editable_mode else Path("formal").rglob("*.v"):
            target = Path(self.build_lib, "nmfref", source)
            self.mkpath(str(target.parent))
            self.copy_file(str(source), str(target))


setup(cmdclass={"build_py": BuildWithProofs})
