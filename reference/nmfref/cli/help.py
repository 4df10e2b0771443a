"""A command's `--help`, in plain text. Typer's boxes would print `<bool>` beside every flag."""

from typing import Any

from typer.core import TyperCommand


class Help(TyperCommand):
    def get_short_help_str(self, limit: int = 45) -> str:
        """The whole first line, which the list of commands wraps."""
        return (self.help or "").partition("\n")[0]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Keep the groups that only the boxes would show."""
        groups: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                group = getattr(parameter, "rich_help_panel", None)
                groups.setdefault(group or f"{parameter.param_type_name.title()}s", []).append(
                    record
                )
        for title, records in groups.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
