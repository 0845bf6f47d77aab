% The proofs about facts end when a goal is compiled that starts a thread, as its creator may then be inside a
% call of one when the thread begins.
:- use_module(library(safe_unify)).

main :-
    forall(between(1, 2, _), \+ find([a, b], _)),
    term_string(Goal, "thread_create(true, _)"),
    expand_goal(Goal, _),
    \+ safe_unify_generated:generated(_, _, unflagged(_, assumed), _).

:- sound_unification.

:- dynamic fact/2.
fact(a, b).

find([], R) :- fact(R, g(R)).
find([_|Xs], R) :- copy(Xs, Ys), find(Ys, R).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
