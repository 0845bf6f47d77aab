% A thread-local predicate has two wrappers of the program when its file is reloaded.
:- use_module(library(safe_unify)).
:- use_module(library(prolog_wrap)).

main :-
    tmp_file(reloaded, File),
    setup_call_cleanup(open(File, write, Out), format(Out, ':- thread_local seen/2.~nseen(f(X), X).~n', []), close(Out)),
    M = reloaded,
    load_sound(M:File, []),
    assertz(M:seen(earlier, a)),
    wrap_predicate(M:seen(_, _), inner, Inner, Inner),
    wrap_predicate(M:seen(_, _), outer, Outer, Outer),
    M:seen(earlier, a),
    load_files(M:File, []),
    assertz(M:seen(later, b)),
    M:seen(earlier, a),
    M:seen(later, b).
