"""A command's `--help`, in plain text. Typer's boxes would print `<bool>` beside every flag."""

from typing import Any

import typer
from typer.core import TyperCommand

READING = "Reading files"
"""The group of options that `--help` only names, and `--help-reading` explains."""


class Help(TyperCommand):
    def get_short_help_str(self, limit: int = 45) -> str:
        """The whole first line, which the list of commands wraps."""
        return (self.help or "").partition("\n")[0]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Keep the groups that only the boxes would show."""
        groups = self.option_groups(ctx)
        reading = groups.pop(READING, None)
        for title, records in groups.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
        if reading:
            flags = ", ".join(usage.split()[0] for usage, _ in reading)
            with formatter.section(READING):
                formatter.write_text(f"--help-reading explains {flags}.")

    def option_groups(self, ctx: Any) -> dict[str, list[tuple[str, str]]]:
        """Each option's usage and help, under the title of its group."""
        groups: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                title = getattr(parameter, "rich_help_panel", None)
                title = title or f"{parameter.param_type_name.title()}s"
                groups.setdefault(title, []).append(record)
        return groups


def show_reading_help(ctx: typer.Context, wanted: bool) -> None:
    if not wanted:
        return
    assert isinstance(ctx.command, Help)
    formatter = ctx.make_formatter()
    formatter.write_text(
        "A file's format and layout are detected, and these options settle what is ambiguous. "
        "Write V=, W= or H= before a value to set it for one matrix, as in --header W=no."
    )
    with formatter.section(READING):
        formatter.write_dl(ctx.command.option_groups(ctx)[READING])
    print(formatter.getvalue().rstrip())
    raise typer.Exit
