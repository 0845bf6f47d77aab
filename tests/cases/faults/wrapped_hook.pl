% A hook has no clause of the program, but a wrapper, which comes after the proof.
:- use_module(library(safe_unify)).
:- use_module(library(error)).
:- use_module(library(prolog_wrap)).

main :-
    find([a, b], _),
    wrap_predicate(error:has_type(Type, Term), own, Wrapped, ( Type == pair -> Term = X-X ; Wrapped )),
    \+ find([a, b], _).

:- sound_unification.

find([], A) :- is_of_type(pair, A-B), same(A, f(B)).
find([_|Xs], R) :- copy(Xs, Ys), find(Ys, R).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
