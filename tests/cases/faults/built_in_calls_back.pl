% A built-in in fast code prints a warning or loads a library, which runs a hook.
:- use_module(library(safe_unify)).

main :- probes(warn), probes(load), catch(undefined([a, b]), error(_, context(Caller, _)), true), Caller == undefined/1.

probes(Goal) :- set_flag(probe, 0), call(Goal, [a, b]), get_flag(probe, finite).

:- sound_unification.

:- multifile user:message_hook/3.
user:message_hook(singletons(_, _), warning, _) :- probe.
user:message_hook(load_file(done(_, file(_, File), _, _, _, _)), _, _) :- sub_atom(File, _, _, _, gensym), probe, fail.

warn([]) :- open_string("f(X).", In), read_term(In, _, [singletons(warning)]), close(In).
warn([_|Xs]) :- copy(Xs, Ys), warn(Ys).
undefined(Xs) :- copy(Xs, Ys), atom_concat(no_such, '_goal', Goal), call(Goal), copy(Ys, _).
load([]) :- gensym(a, _).
load([_|Xs]) :- copy(Xs, Ys), load(Ys).

probe :- ( same(X, f(X)) -> flag(probe, _, cyclic) ; flag(probe, _, finite) ).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
