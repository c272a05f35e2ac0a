"""`completion_operator` as one node for `torch.compile`, whose front end cannot follow it under `torch.func`.

Marking it so imports the compiler, which takes seconds. So this module is imported only while that is at work.
"""

import torch

from ampmoga_torch.kernels.completion import completion_operator

operator_in_graph = torch.compiler.allow_in_graph(completion_operator)
