"""The browser studio and the `xograph` command. Nothing here is a public interface but the command."""
