"""Random rules from the supported subset. In a form, `<f>` stands for any float, and so on.

i: int, f: float, b: bool, v: vector, t: pair, a: ant, m: ant or None, A: ants, F: floats.
w: array of four floats, g: matrix of 3 × 4, D: dict of floats, k: one of its keys, S: set.
`<f x>` may use the ant `x`, and `<f y>` the float `y`. Lists and arrays are often shared or views.
"""

import re
from textwrap import indent

LEAVES = {
    "i": "i1; i2; 0; 1; 2; -3; 7; LIMIT; <a>.count; <a>.unique_id; <a>.bonus; self.model.ticks;"
    "self.model.tally",
    "f": "f1; f2; 0.0; 0.5; -1.75; 3.0; <a>.food; <a>.level; <a>.hunger; <a>.room",
    "b": "b1; True; False; <a>.flag; <a>.is_empty; <a>.is_refractory",
    "v": "v1; <a>.position; <a>.heading; <a>.home; self.model.source.position",
    "t": "t1; (i1, f2)",
    "a": "self; a1",
    "m": "m1; None; <a>; <a>.friend",
    "A": "A1; A1; self.available_neighbours()",
    "F": "F1; F1; [f1, 0.25]; <a>.log; <a>.traits.meals",
    "w": "w1; <a>.weights; <a>.patch; g1[1]",
    "g": "g1; self.model.grid",
    "D": "D1; <a>.trust",
    "k": "<a>; i1; 'x'; <a>.state; (i2, 1); <a>.job; Cell(i1)",
    "S": "S1; <a>.met",
}
FORMS = {
    "i": """(<i> + <i>); (<i> - <i>); (<i> * <i>); (<i> // <i>); (<i> % <i>); (<i> // -2);
        (<i> % -3); (-<i>); abs(<i>); (<i> + <b>); (<b> * <i>); (<i> & <i>); (<i> ^ <i>); len(<A>);
        len(<F>); int(<f>); round(<f>); math.floor(<f>); math.ceil(<f>); min(<i>, <i>);
        max(<i>, <i>, <i>); (<i> if <b> else <i>); (<i> or <i>); (<i> and <i>); (<i> % 5) ** 2;
        sum(<b x> for x in <A>); sum(<i x> for x in <A> if <b x>); <a>.bump(); <t>[0]; int(<b>);
        divmod(<i>, <i>)[1]; len(range(<i> % 9, <i> % 7, -2)); <A>.count(<a>); <a>.twice(<i>);
        sum(k * <i x> for k, x in enumerate(<A>)); max((<i x> for x in <A>), default=<i>);
        len(<D>); len(<S>); len(<a>.recent); self.random.randrange(-2, 5); self.rng.integers(5);
        <w>.argmax(); (<w> > <f>).sum(); self.model.visited[1, <i> % 4]; self.model.counts[<k>]""",
    "f": """(<f> + <f>); (<f> - <i>); (<f> * <f>); (<i> * <f>); (<f> / <f>); (<i> / 4);
        (<f> // <f>);
        (<f> % <f>); (<f> % -0.75); (<i> // 0.5); (-<f>); abs(<f>); (<f> * <b>); float(<i>);
        (<f>) ** 2; min(<f>, <f>); max(<f>, <f>); max(<f>, 0); (<f> if <b> else <f>);
        (<f> or <f>); math.sqrt(abs(<f>)); math.sqrt(<f>); math.exp(min(<f>, 3)); math.log(<f>);
        math.copysign(<f>, 0.125 + <i>); math.tanh(<f>); blend(<f>); blend(<f>, weight=<f>);
        <a>.worth(); <a>.worth(<f>); <t>[1]; <F>[<i>]; <F>[-1]; STEPS[<i> % 3]; <v>[0];
        float(<v>[-1]); np.dot(<v>, <v>); np.linalg.norm(<v>); math.dist(<v>, <v>);
        sum(<F>, 0.0); code(<F>); ids(<A>); min(<F>); max(<F>, key=lambda y: <f y>, default=<f>);
        np.clip(<f>, -1, 1); (lambda y: <f y>)(<f>); <m>.food; (m1.food if m1 else <f>);
        next((<f x> for x in <A> if <b x>), <f>); divmod(<f>, 0.75)[0]; float(<v>.max());
        code([y * <f x> for x, y in zip(<A>, <F>)]); (f2 + min(<F>, default=math.inf) * 0);
        <w>[<i> % 4]; <w>.sum(); np.mean(<w>); (<w> @ <w>); <g>[<i> % 3, -1]; <g>.max();
        np.exp(<f>);
        <D>.get(<k>, <f>); <a>.trust[<k>]; sum(<D>.values()); <a>.traits.greed; Meal(<i>).amount;
        self.random.random(); self.random.gauss(<f>, 1); self.rng.normal(); round(<f>, 1)""",
    "b": """(<f> < <f>); (<i> <= <f>); (<i> == <i>); (<f> != <f>); (<i> < <i> <= <i>); (not <b>);
        (<b> and <b>); (<b> or <b>); (<b> == <b>); (<b> < <b>); (<b> ^ <b>); (not <A>); bool(<f>);
        bool(<m>); (<m> is None); (<m> is <m>); (<a> == <m>); (<a> in <A>); (<f> not in STEPS);
        (<i> in (1, 2)); (<t> < <t>); (<t> >= <t>); (<t> == <t>); any(<b x> for x in <A>);
        all(<b y> for y in <F>); isinstance(<m>, Scout); math.isnan(<f>); (<A> == <A>);
        (<k> in <D>); (<i> in <S>); (<S> <= <S>); (<a> in <a>.recent); (<F> is <F>);
        (<w> < <f>).any()""",
    "v": """(<v> + <v>); (<v> - <v>); (<f> * <v>); (<v> / 4); (<v> * <v>); (-<v>); abs(<v>);
        (<v> % 0.75); (<v> // <f>); (<v> / <f>); <v>.copy(); (<v> if <b> else <v>);
        np.clip(<v>, 0, 1); np.maximum(<v>, <f>); np.sign(<v>); np.zeros_like(<v>);
        sum((<v x> for x in <A>), <v>); min([<v>, <v>], key=lambda u: u[0])""",
    "t": "(<i>, <f>); (<t> if <b> else <t>); max(<t>, <t>); min([(<i x>, <f x>) for x in <A>])",
    "a": """(<m> or <a>); (<a> if <b> else <a>); <A>[0]; max(self.model.ants, key=lambda x: <f x>);
        min(<a>, <a>, key=lambda x: <t x>)""",
    "m": """min(<A>, key=lambda x: <f x>, default=None); max(<A>, key=lambda x: <t x>, default=<m>);
        (<m> if <b> else <m>); next((x for x in <A> if <b x>), None); (<m> and <a>)""",
    "A": """[x for x in <A> if <b x>]; [<a x> for x in self.model.ants if <b x>]; (<A> + <A>)[:9];
        sorted(<A>, key=lambda x: <i x>); sorted(<A>, key=lambda x: (<b x>, x.food), reverse=<b>);
        <A>[<i>:]; <A>[<i>:<i>]; <A>[::-1]; list(reversed(<A>)); [<a>, <a>]; (<A> or <A>);
        self.model.ants_in_range(<a>.position); list(filter(lambda x: <b x>, <A>))""",
    "F": """[<f x> for x in <A>]; [<f y> for y in <F> if <b y>]; [<f>, <f>, <f>]; <F>[1:];
        [<f x> * y for x in <A>[:2] for y in STEPS if <b y>]; sorted(x.food for x in <A>);
        list(map(lambda y: <f y>, <F>)); (<F> if <b> else <F>); ([<f>] * (<i> % 4));
        <w>.tolist(); list(<D>.values()); self.random.choices(STEPS, [1, 2, 0.5], k=2)""",
    "w": """(<w> + <w>); (<w> * <f>); (<f> - <w>); (<w> / 3); <w>[::-1]; <g>[<i> % 3]; <w>.copy();
        <g>.sum(axis=0); np.tanh(<w>); np.where(<w> > <f>, <w>, <f>); np.roll(<w>, <i> % 3);
        (<w>[:3] @ <g>); self.rng.random(4); np.array([<f>, <f>, <i>, 0.5]); (<w> ** 2)""",
    "g": "(<g> + <w>); (<g> * <f>); <g>[::-1]; <g>.T.T; np.array([<w>, <w>, <w>]); <g>[:, ::-1]",
    "D": "{<k>: <f>, <k>: <f>}; {x: <f x> for x in <A>}; <D>.copy(); {n: f1 for n in range(12)}",
    "k": "<i>; (<i>, <b>); Cell(<i>, <i>); <m>",
    "S": "(<S> | <S>); (<S> - {<i>}); (<S> & <S>); {<i x> for x in <A>}; set(range(<i> % 12))",
}
SIMPLE = """i1 = <i>; i2 += <i>; i1, i2 = i2, <i>; f1 = <f>; f2 -= <f>; f1, f2 = f2, f1; b1 = <b>;
    v1 = <v> + 0; v1 += <v>; v1[0] = <f>; t1 = <t>; i2, f1 = <t>; a1 = <a>; m1 = <m>; A1 = <A>;
    F1 = <F>; F1.append(<f>); F1[<i>] = <f>; F1.reverse(); f1 = F1.pop(); A1.remove(<a>);
    A1.sort(key=lambda x: <i x>); <a>.count = <i> % 50; <a>.count -= 1; <a>.level = <f>;
    <a>.hunger = <f>; <a>.flag = <b>; <a>.friend = <m>; <a>.home = <v> * 1; self.home[-1] += <f>;
    self.model.tally += <b>; <a>.rest(); self.give(<a>, 0.125); <a>.position = <a>.position * 0.5;
    w1 = <w>; w1 += <w>; <w>[<i> % 4] = <f>; <w>[1:] = <w>[:-1]; <a>.patch = <w>; g1 = <g>;
    <g>[<i> % 3] = <w>; g1 *= 0.5; <a>.log = <F>; <F>.append(<f>); <F>.insert(<i>, <f>); D1 = <D>;
    <D>[<k>] = <f>; <D>.pop(<k>, 0); <a>.trust[<k>] += <f>; S1 = <S>; <S>.add(<i>); S1.discard(<i>);
    <a>.recent.append(<a>); <a>.traits = <a>.traits.doubled(); <a>.traits.greed = <f>; v1 = <v>;
    self.model.counts[<k>] += 1; self.model.visited[1] += <b>; self.random.shuffle(A1)"""
START = """i1, i2, f1, f2, b1, t1 = self.count, 2, self.food, -0.5, self.flag, (1, 0.5)
a1, m1, v1 = self.model.ants[2], self.friend, self.position - 0.25
A1, F1 = self.available_neighbours(), [self.level, 1.5, -2.0]
w1, g1, D1, S1 = self.weights, self.model.grid + 1, {'x': 0.5}, {1, 2}
"""
RETURN = "return i1 + i2, f1, f2, b1, v1 * 1, t1, a1, m1, A1, F1, w1, g1, D1, S1"


def rule(random):
    """The body of one method."""
    return START + _block(random, 2, "", False, length=4) + "\n" + RETURN


def simplest_rules(random, kind):
    """A body for each form of this kind, with leaves in its gaps."""
    forms = (_fill(random, form.strip(), 0, "") for form in FORMS[kind].split(";"))
    return [f"{START}return {form}" for form in forms]


def _pick(random, forms):
    return random.choice(forms.split(";")).strip()


def _fill(random, form, depth, scope):
    def expression(match):
        kind, inner = match[1], scope + (match[2] or "")
        name = {"a": "x", "f": "y"}.get(kind, "?")
        if name in inner and random.random() < (0.7 if kind == "a" else 0.4):
            return name
        is_leaf = depth <= 0 or random.random() < (0.7 if kind == "a" else 0.3)
        chosen = _pick(random, (LEAVES if is_leaf else FORMS)[kind])
        return _fill(random, chosen, 0 if is_leaf else depth - 1, inner)

    return re.sub(r"<(\w)(?: (\w))?>", expression, form)


def _block(random, depth, scope, is_in_loop, length=2):
    lines = [_statement(random, depth, scope, is_in_loop) for _ in range(random.randint(1, length))]
    return "\n".join(lines)


def _statement(random, depth, scope, is_in_loop):
    def fill(form):
        return _fill(random, form, 2, scope)

    def block(name="", is_loop=False):
        return "\n" + indent(_block(random, depth - 1, scope + name, is_in_loop or is_loop), "    ")

    match random.randrange(13 if depth else 6):
        case 12:
            birth = "Scout(self.model, self.position.copy(), <v>)"
            change = _pick(random, f"<a>.remove(); m1 = {birth}")
            return fill(f"if <b> and 4 < len(self.model.ants) < 10: {change}")
        case 5:
            jump = random.choice(["break", "continue", RETURN] if is_in_loop else [RETURN])
            return fill("if <b>: ") + jump
        case 6:
            return fill("if <b>:") + block()
        case 7:
            return fill("if <m>:") + block() + fill("\nelif <b>:") + block() + "\nelse:" + block()
        case 8 if "x" not in scope:
            return fill(
                _pick(random, "for x in <A>:; for x in (x for x in <A> if <b x>):")
            ) + block("x", True)
        case 9 if "y" not in scope:
            return fill("for y in <F>[:4]:") + block("y", True)
        case 10:
            return fill("for i1 in range(<i> % 4):") + block(is_loop=True)
        case 11:
            start = (
                f"n{depth} = 0\nwhile n{depth} < 3 and (n{depth} < 1 or <b>):\n    n{depth} += 1"
            )
            return fill(start) + block(is_loop=True)
    return fill(_pick(random, SIMPLE))
