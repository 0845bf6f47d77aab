% A thread-local predicate has two wrappers of the program when its file is reloaded.
% From 9.3 on SWI-Prolog itself then finds no clauses, and the pack cannot help that.
:- use_module(library(safe_unify)).
:- use_module(library(prolog_wrap)).

holds(clauses) :-
    current_prolog_flag(version, Version),
    ( Version < 90300 -> reloaded([earlier, later]) ; true ).

reloaded(Seen) :-
    tmp_file(reloaded, File),
    Lines = [':- use_module(library(safe_unify)).', ':- sound_unification.', ':- thread_local seen/2.', 'seen(f(X), X).'],
    setup_call_cleanup(open(File, write, Out), forall(member(Line, Lines), writeln(Out, Line)), close(Out)),
    gensym(reloaded, M),
    load_files(M:File, []),
    assertz(M:seen(earlier, a)),
    wrap_predicate(M:seen(_, _), inner, Inner, Inner),
    wrap_predicate(M:seen(_, _), outer, Outer, Outer),
    M:seen(earlier, a),
    load_files(M:File, []),
    assertz(M:seen(later, b)),
    findall(Name, ( M:seen(Name, _), atom(Name) ), Seen).

:- sound_unification.
