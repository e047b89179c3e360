"""Stacks that share their lower parts, so that a step costs the same at any depth."""

from collections.abc import Iterable
from typing import Any

Node = int
"""One stack. Equal stacks are the same node."""
EMPTY: Node = 0


class Stacks:
    def __init__(self) -> None:
        self.top: list[Any] = [None]
        self.below: list[Node] = [EMPTY]
        self.height = [-1]
        """The start state alone has height 0."""
        self.steps: dict[tuple[Node, str | None], Any] = {}
        """The simulation's results so far. Examples mostly start alike."""
        self._nodes: dict[int, Node] = {}

    def pushed(self, below: Node, state: int) -> Node:
        node = self._nodes.setdefault(below << 24 | state, len(self.top))
        if node == len(self.top):
            self.top.append(state)
            self.below.append(below)
            self.height.append(self.height[below] + 1)
        return node

    def node_of(self, states: Iterable[int]) -> Node:
        node = EMPTY
        for state in states:
            node = self.pushed(node, state)
        return node

    def states_of(self, node: Node) -> tuple[Any, ...]:
        states = []
        while node:
            states.append(self.top[node])
            node = self.below[node]
        return tuple(reversed(states))
