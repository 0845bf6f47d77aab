% A hook that a built-in runs changes a term in place.
:- use_module(library(safe_unify)).

holds(portray) :- portrayed.

:- sound_unification.

:- multifile user:portray/1.
user:portray(Box) :- subsumes_term(box(_), Box), poke(Box).
poke(Box) :- nb_setarg(1, Box, g(X, X)).
stays_finite(Box) :- copy([a], _), \+ Box = box(g(X, f(X))).

portrayed :- copy([a], L), copy(L, M), copy(M, N), copy(N, _),
    functor(Box, box, 1), arg(1, Box, a), print(Box), stays_finite(Box).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
