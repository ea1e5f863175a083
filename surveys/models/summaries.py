"""The base of the models that store a sentence about what was done."""

from django.db import models

from epmsite.text import Message, Text, as_message


class Summarised(models.Model):
    """A record with a summary. Read and set `message`, which keeps the two columns in step."""

    # The summary in English. Rows of release 1 have only this.
    summary = models.TextField(blank=True)
    # The summary as a code with values. NULL if it is plain text.
    coded_summary = models.JSONField(null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def message(self) -> Message:
        """The summary, which is put into the reader's language when it is shown."""
        return Message.from_stored(self.coded_summary or self.summary)

    @message.setter
    def message(self, text: Text) -> None:
        message = as_message(text)
        stored = message.to_stored()
        self.summary = message.english
        self.coded_summary = None if isinstance(stored, str) else stored
