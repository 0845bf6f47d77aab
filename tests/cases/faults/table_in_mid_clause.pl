% A clause tables a predicate, and then calls it.
:- use_module(library(safe_unify)).

main :- walk([a, b], Answers), Answers == [one].

:- sound_unification.

walk([], Answers) :- table(twice/1), findall(Answer, twice(Answer), Answers).
walk([_|Xs], Answers) :- copy(Xs, Ys), walk(Ys, Answers).

twice(Answer) :- copy([one], [Answer]).
twice(Answer) :- copy([one], [Answer]).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
