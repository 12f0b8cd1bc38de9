"""Pages, workbooks and Markdown from stored results. Nothing here solves."""

from pmf_core.reports.output import write_plans_report, write_report
from pmf_core.reports.summary import summary_markdown

__all__ = ["summary_markdown", "write_plans_report", "write_report"]
