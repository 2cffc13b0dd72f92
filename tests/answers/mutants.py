"""Wrong answers made by rule: a solution with one small change, in every place where that change can be made."""

import ast
import copy

OPERATORS = {ast.Add: "-", ast.Sub: "+", ast.Mult: "/", ast.Div: "*", ast.Pow: "*"}
WORDS = {"min": "max sum mean", "max": "min sum mean", "argmax": "argmin", "any": "all", "ws_hc": "ws_pso"}
ARRAYS = {"tried", "points", "pareto_set", "p", "sinr", "target_db", "front", "values", "true_front", "solvers"}
ROWS = ("[1:]", "[:-1]", "[:2]", "[:5]", "[::-1]", "[0]")

# A mutant with these words in it is still right, and must pass. Every other must fail.
HARMLESS = {
    "distance_left": ("pareto_set - points", "[::-1]"),
    "first_failure": ("count(2)",),  # one user can always be served
    "own_score": ("[::-1]",),
    "losses": ("hypervolume(points[::-1]", "len(points[::-1])"),
    "range_scales": ("[::-1]",),
    "good_enough": ("> 0.9", "[::-1]"),
    "equal_budget": ("[:5]", "[::-1]"),
}


def replacements(node):
    """The source of each thing that a student might write in place of this expression."""
    text = ast.unparse(node)
    match node:
        case ast.BinOp(left, operator, right):
            left, right = ast.unparse(left), ast.unparse(right)
            yield from (f"({left}) {OPERATORS[type(operator)]} ({right})", left, right)
            if not isinstance(operator, ast.Add | ast.Mult):
                yield ast.unparse(ast.BinOp(node.right, operator, node.left))
        case ast.UnaryOp(_, operand):
            yield ast.unparse(operand)
        case ast.Compare(left, _, [right]):
            yield from (f"{ast.unparse(left)} {sign} {ast.unparse(right)}" for sign in ("<", ">", "=="))
        case ast.Constant(int(value)):
            yield from (str(value - 1), str(value + 1))
        case ast.Constant(float(value)):
            yield from (f"{value - 0.01:g}", f"{value + 0.01:g}")
        case ast.Attribute(owner, word) if word in WORDS:
            yield from (f"({ast.unparse(owner)}).{other}" for other in WORDS[word].split())
        case ast.Name(name, ast.Load()) if name in ARRAYS:
            yield from (text + rows for rows in ROWS)
        case ast.Name("seed" | "count" | "budget" | "users" | "weight" | "i", ast.Load()):
            yield from (f"{text} + 1", "4")
        case ast.Call(function, arguments, keywords):
            if len(arguments) == 2:
                yield ast.unparse(ast.Call(function, arguments[::-1], keywords))
            for keyword in keywords:
                yield ast.unparse(ast.Call(function, arguments, [other for other in keywords if other is not keyword]))


def mutants(source):
    """The source of each mutant of this function."""
    tree = ast.parse(source)
    for place, node in enumerate(ast.walk(tree)):
        for text in replacements(node) if isinstance(node, ast.expr) else ():
            changed = copy.deepcopy(tree)
            target, new = list(ast.walk(changed))[place], ast.parse(text, mode="eval").body
            target.__class__, target.__dict__ = type(new), new.__dict__
            if (mutant := ast.unparse(changed)) != ast.unparse(tree):
                yield mutant
