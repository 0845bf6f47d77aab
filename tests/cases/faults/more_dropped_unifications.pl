% Other openings of a body from which SWI-Prolog 9 drops a unification.
:- use_module(library(safe_unify)).
:- sound_unification.

:- dynamic made/2.
swapped(A, B) :- B = g(C), A = f(B, C).
turned(A, B) :- f(B) = A, true, a = B.
third(A, _, C) :- A = f(C), C = [].
two --> [a], [b].
listed(S, T) :- S = [a|T], T = [b|_].
guarded(A, B), A = f(B), B = g(_) => true.
guarded(_, _) => fail.
picked(A, B, R), A = f(B), B = a => R = first.
picked(_, _, R) => R = second.
elsewhere:(linked(A, B) :- A = f(B), B = a).
term_expansion(expand, [(expanded(A, B) :- A = f(B), B = a)]).
expand.
holds(swapped) :- swapped(f(g(y), y), _), \+ swapped(f(x, y), x).
holds(turned) :- turned(f(a), a), \+ turned(f(x), x).
holds(third) :- third(f([]), _, _), \+ third(f(x), _, x).
holds(lists) :- \+ listed([a, c], [c]), phrase(two, [a, b]), \+ phrase(two, [a, c], _).
holds(guard) :- guarded(f(g(1)), g(1)), \+ guarded(f(x), x).
holds(guard_and_constant) :- picked(f(a), a, R), R == first, picked(f(x), x, S), S == second.
holds(qualified) :- elsewhere:linked(f(a), a), \+ elsewhere:linked(f(x), x).
holds(expanded) :- expanded(f(a), a), \+ expanded(f(x), x).
holds(asserted) :- assertz((made(A, B) :- A = f(B), B = a)), \+ made(f(x), x).
