% Programs that look for their own goals on the stack.
:- use_module(library(safe_unify)).
:- sound_unification.

:- use_module(library(coinduction)).
:- use_module(library(intercept)).
:- coinductive even/1, odd/1.
even(S) :- step(S, T), odd(T).
odd(S) :- step(S, T), even(T).
step(a, b).
step(b, a).
outer(X, Y) :- middle(Y), nonvar(X).
middle(Y) :- inner(Y), nonvar(Y).
inner(Y) :- prolog_current_frame(Frame), prolog_frame_attribute(Frame, parent_goal, outer(Y, _)).
me(Goal) :- prolog_current_frame(Frame), prolog_frame_attribute(Frame, goal, Own), strip_module(Own, _, Plain), functor(Plain, Goal, _).
signals :- step(a, X), send_signal(X), send_signal(c).
as_flag(mutual_coinduction, yes) :- call_with_inference_limit(once(even(a)), 100_000, !).
as_flag(parent_goal, Y) :- outer(found, Y).
as_flag(own_frame, Name) :- me(Name).
as_flag(intercept, Xs) :- intercept_all(X, signals, X, Xs).
