"""The moments at which a promise may judge a play."""


class Promise:
    def __init__(self, play, name):
        self.play, self._name = play, name

    def broken(self, text):
        """The text begins with the kind of finding, and a colon."""
        self.play.find(self._name, text)

    def watch(self, now):
        """After each step of the twin, so keep it cheap."""

    def before_control(self, action, fields):
        pass

    def after_control(self, action, fields, is_taken, is_new):
        """No time has passed. One that is not new was taken before, under the same id."""

    def at_rest(self, lifted):
        """In the ending. `lifted` is what people lifted since the last rest: `area` or `crane`."""

    def if_restless(self):
        """In the ending, when the cranes would not come to rest."""

    def at_end(self):
        pass

    def play_again(self, calls, harmless=()):
        """The same block with other calls, up to their end, and with no promise watching."""
        story = self.play.story
        other = type(self.play)(story.site, story.yard, story.seed, promises=())
        other.harmless = harmless
        for method, arguments, fields in calls:
            getattr(other, method)(*arguments, **fields)
        return other
