% Fast code adds a hook, and a built-in later in the same clause runs it.
:- use_module(library(safe_unify)).

holds(asserted) :- hooked([a, b]), nb_getval(late, finite).

:- sound_unification.

:- dynamic user:exception/3.

hooked([]) :-
    assertz(( user:exception(undefined_global_variable, late, retry) :-
                  ( X = f(X) -> nb_setval(late, cyclic) ; nb_setval(late, finite) ) )),
    nb_getval(late, _).
hooked([_|Xs]) :- copy(Xs, Ys), hooked(Ys).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
