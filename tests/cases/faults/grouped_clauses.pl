% The code for a clause/2 that keeps its check has variables of its own, and stands inside bagof/3.
:- use_module(library(safe_unify)).

holds(one_group) :- findall(Numbers, numbers([a, b], Numbers), [[1, 2, 4]]).
holds(one_group_in_a_copy) :- findall(Numbers, in_copy(true, Numbers), [[1, 2, 3, 4, 1, 3, 4]]).

:- sound_unification.

:- dynamic pair/3.
pair(1, X, X).
pair(2, a, a).
pair(3, X, f(X)).
pair(4, _, _).

numbers([], Numbers) :- bagof(Number, X^Body^clause(pair(Number, X, X), Body), Numbers).
numbers([_|Xs], Numbers) :- copy(Xs, Ys), copy(Ys, Zs), numbers(Zs, Numbers).
in_copy(Unknown, Numbers) :-
    call(Unknown),
    bagof(Number, Key^Value^( member(Key, [a, f(b)]), clause(pair(Number, Key, Value), true) ), Numbers).
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
