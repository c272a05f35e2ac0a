"""`python -m ampmoga_torch` is the `ampmoga` command."""

from ampmoga_torch.cli.main import main

if __name__ == "__main__":
    main()
