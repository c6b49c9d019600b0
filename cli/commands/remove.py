"""`spejdb remove`: remove a corpus or a document for good."""

import click

from spejdb.cli.options import database_option, open_corpus


@click.command("remove")
@click.argument("name", metavar="CORPUS")
@click.option("--document", metavar="NAME", help="Remove only this document.")
@click.option("--yes", "-y", is_flag=True, help="Do not ask first.")
@database_option
def command(name: str, document: str | None, yes: bool) -> None:
    """Remove a corpus or one of its documents, with its history, and free the space."""
    from spejdb.store import remove_corpus, remove_document

    corpus = open_corpus(name)
    subject = f"the corpus {name}" if document is None else f"the document {document} of {name}"
    if not yes:
        click.confirm(f"Remove {subject}, with its history, for good?", abort=True, err=True)
    if document is None:
        remove_corpus(corpus)
    else:
        remove_document(corpus, document)
    click.echo(f"Removed {subject}.")
