% Temporary modules come and go, with tables and dynamic predicates, under one name and in threads.
:- use_module(library(safe_unify)).

program(Text, File) :- tmp_file_stream(File, Out, [extension(pl)]), write(Out, Text), close(Out).
load(M, File) :- load_sound(M:File, []).
boxes(Module, Text, Box) :- program(Text, File), in_temporary_module(Module, load(Module, File), user:probe(Module, Box)).
probe(Module, Box) :- Module:boxed(a, Y), Y == Box, \+ Module:boxed(X, X).
holds(one_name_again) :-
    boxes(scratch, "boxed(X, Y) :- wrap(X, Y). wrap(X, f(X)).", f(a)),
    boxes(scratch, "boxed(X, Y) :- wrap(X, Y). wrap(X, g(X)).", g(a)).
holds(many) :-
    forall(between(1, 10, _), ( boxes(_, "boxed(X, Y) :- Y = f(X).", f(a)), garbage_collect_clauses, garbage_collect_atoms )).
holds(dynamic) :- boxes(_, ":- dynamic boxed/2. boxed(X, f(X)).", f(a)).
holds(tabled) :- boxes(_, ":- table boxed/2. boxed(X, f(X)).", f(a)).
holds(in_a_thread) :- thread_create(boxes(_, "boxed(X, Y) :- Y = f(X).", f(a)), Id), thread_join(Id).
