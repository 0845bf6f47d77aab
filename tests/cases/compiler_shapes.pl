:- module(compiler_shapes, []).
:- style_check([-singleton, -no_effect, -var_branches]).

% Clauses that the compiler rearranges. They are read back, and never run.

use(_).
use(_, _).

moved(X, Y) :- X = f(Y), use(X).
moved(X, Y) :- f(Y) = X, use(X, Y).
moved(X, _) :- X = f(X).
moved(X, _) :- X = a, X = b.
moved(X, _) :- X = f(Y), X = g(Y), use(Y).
moved(X, _) :- true, X = f(Y), use(X, Y).
moved(X, X) :- X = f(Y), use(Y, X).
moved(X, f(X)) :- X = f(Y), use(Y, X).
moved(f(X), X) :- X = f(Y), use(Y, X).
moved(X, Y) :- Y = f(Z), X = g(Z), use(Y).
moved(X, Y) :- Z = a, X = g(Z), Y = 1.5, use(X, Y).
moved(X, Y) :- X = "s", Y = 100000000000000000000000, use(X, Y).

matched(X), X = f(Y) => use(Y, X).
matched(X), X = f(Y), Y > 1 => use(Y).
matched(X) => X = f(Y), use(Y, X).
matched(X), true => use(X).

control(X) :- ( ( use(X) -> X = 1 ), true ; X = 2 ).
control(X) :- $, $(use(X)), ( X *-> use(X) ), ( use(X) *-> use(a) ; use(b) ), \+ X, ( use(a) | use(b) ).
control(X) :- X:use(a), @(use(a), X), lists:( last(X, _), X ).

:- meta_predicate elsewhere:unreadable(0).

elsewhere:use(_).
elsewhere:readable(X) :- use(X).
elsewhere:unreadable(X) :- use(X).

unreadable(X) :- ( lists:( atom(X) -> X = 1 ) ; X = 2 ).

:- set_prolog_flag(optimise, true).

optimised(X, Y) :-
    X is Y*2+pi, X > "a", 3 is Y, Z is 1r3+X, use(Z), X is -Y, X =\= -0.0, Y is max(X, inf),
    Y is roundtoward(1/3.0, to_positive).
optimised(X, Y) :- nonvar(X), integer(Y), Z is X+1, arg(Z, X, W), W \== a, use(W).
