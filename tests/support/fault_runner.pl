:- module(fault_runner, []).

/** <module> Run one program of cases/faults, as a caller that is not sound

It imports nothing, so that the program is the first to load any library.
*/

:- public run/0.

run :-
    current_prolog_flag(argv, [Way, Scope, File]),
    create_prolog_flag(safe_unify_choices, fast, []),
    load_files(user:File, []),
    has_right_core(Way),
    findall(Goal, check(Way, Goal), Goals),
    passed(Goals, Scope).

has_right_core(flag).
has_right_core(fast) :- ask(safe_unify_foreign, has_core).
has_right_core(no_core) :- \+ ask(safe_unify_foreign, has_core).

ask(Module, Goal) :-
    call(Module:Goal).

check(Way, main) :-
    Way \== flag,
    current_predicate(user:main/0).
% The first call of a predicate links it, and the second takes the link.
check(Way, Goal) :-
    between(1, 2, _),
    (   Way \== flag, Goal = holds(_)
    ;   Goal = as_flag(_, _)
    ),
    current_predicate(_, user:Goal),
    arg(1, Goal, Name),
    findall(Name, clause(user:Goal, _), Names),
    lists:member(Name, Names).

passed([], _).
passed([Goal|Goals], Scope) :-
    current_prolog_flag(occurs_check, Flag),
    (   catch(user:Goal, Ball, ( print_message(error, format('~q raised ~q', [Goal, Ball])) ))
    ->  show(Goal)
    ;   print_message(error, format('~q failed', [Goal]))
    ),
    (   (   Goal == main
        ;   current_prolog_flag(occurs_check, Flag)
        ;   Scope == global, current_prolog_flag(occurs_check, true)
        )
    ->  true
    ;   print_message(error, format('~q changed the flag', [Goal])),
        set_prolog_flag(occurs_check, Flag)
    ),
    passed(Goals, Scope).

show(as_flag(Name, Result)) :-
    !,
    copy_term_nat(Result, Copy),
    numbervars(Copy, 0, _),
    format('~q: ~W~n', [Name, Copy, [quoted(true), numbervars(true), cycles(true)]]).
show(_).
