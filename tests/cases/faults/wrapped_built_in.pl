% The program puts a wrapper of its own on a predicate that has a summary.
:- use_module(library(safe_unify)).

:- use_module(library(prolog_wrap)).
:- use_module(library(random)).

main :-
    forall(between(1, 2, _), ( \+ drawn([a, b]), \+ timed([a, b]) )),
    wrap_predicate(random:random_between(_, _, _), mock, _, true),
    \+ drawn([a, b]),
    \+ timed([a, b]),
    wrap_predicate(system:get_time(_), mock, _, true),
    \+ timed([a, b]).

:- sound_unification.

drawn([]) :- random_between(1, 2, X), same(X, f(X)).
drawn([_|Xs]) :- copy(Xs, Ys), drawn(Ys).
timed([]) :- get_time(X), same(X, f(X)).
timed([_|Xs]) :- copy(Xs, Ys), timed(Ys).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
