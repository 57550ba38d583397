"""Choose the writer that puts tables for a paper, or a memo, into a given format."""

from collections.abc import Sequence

from printers.layout import Document
from printers.writers.memo import Memo
from printers.writers.paper_table import PaperTable


def write_tables(tables: Sequence[PaperTable], format_name: str) -> Document:
    """Write tables as one document. Only the writer that is needed is imported."""
    if format_name == "text":
        from printers.writers.plain_text import write_text

        return write_text(tables)
    if format_name == "markdown":
        from printers.writers.markdown import write_markdown

        return write_markdown(tables)
    if format_name == "html":
        from printers.writers.web_page import write_html

        return write_html(tables)
    if format_name == "latex":
        from printers.writers.latex import write_latex

        return write_latex(tables)
    if format_name == "docx":
        from printers.writers.word import write_docx

        return write_docx(tables)
    if format_name == "pdf":
        from printers.writers.pdf import write_pdf

        return write_pdf(tables)
    raise ValueError(f"there is no writer of tables for the format {format_name}")


def write_memo(memo: Memo, format_name: str) -> Document:
    """Write a memo. Only the writer that is needed is imported."""
    if format_name == "text":
        from printers.writers.plain_text import write_text_memo

        return write_text_memo(memo)
    if format_name == "markdown":
        from printers.writers.markdown import write_markdown_memo

        return write_markdown_memo(memo)
    if format_name == "html":
        from printers.writers.web_page import write_html_memo

        return write_html_memo(memo)
    if format_name == "docx":
        from printers.writers.word import write_docx_memo

        return write_docx_memo(memo)
    if format_name == "pdf":
        from printers.writers.pdf import write_pdf_memo

        return write_pdf_memo(memo)
    raise ValueError(f"there is no writer of memos for the format {format_name}")
