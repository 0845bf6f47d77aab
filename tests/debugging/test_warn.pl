:- module(test_warn, []).
:- use_module(library(plunit)).
:- use_module('../support/scratch_support').

% on_cycle(warn) reports each line that ends in `% fires`, and no other. What the program writes is
% what it writes under the flag alone.

program(head, "
    same(X, X).                                     % fires
    clash(X, X, Y, Y).
    main :- \\+ same(A, f(A)), \\+ same(a, b), \\+ clash(B, f(B), g(_), h(_)), same(C, c), print(C).").
program(behind_a_cut, "
    p(_, _) :- !.
    p(X, X).
    main :- p(A, f(A)).").
program(body, "
    p(X, Y) :- atom(a), X = a, Y = b.
    p(X, Y) :- atom(a),
        X = g(Y).                                   % fires
    p(X, Y) :-
        X \\= h(Y).                                  % fires
    main :- forall(p(A, A), print(yes)).").
program(opening, "
    p(X, Y) :- X = [a|Y], true.                     % fires
    p(X, _) :- X = [].
    main :- setup_call_cleanup(true, p([a], _), print(det)), print(after), \\+ \\+ p(A, A).").
program(deliberate, "
    main :- \\+ unify_with_occurs_check(X, f(X)).").
program(built_ins, "
    main :- forall(p(X), print(X)).
    p(X) :- memberchk(X-Y, [f(Y)-g(X), a-b]).       % fires
    p(X) :- memberchk(X-Y, [a-b, f(Y)-g(X)]).
    p(N) :- arg(N, f(g(X), a), X).                  % fires
    p(X) :- X =.. [f, X].                           % fires
    p(X) :- msort([f(X)], [X]).                     % fires
    p(X) :- findall(Y-f(Y), true, [X-X]).           % fires
    p(X) :- b_setval(v, f(X)), b_getval(v, X).      % fires
    p(X) :- phrase([a], X, X).                      % fires").
program(libraries, "
    main :- forall(p(X), print(X)).
    p(X) :- member(X, [f(X), a]).                   % fires
    p(X) :- member(X, [b]).
    p(X) :- append([a], X, X).                      % fires
    p(X) :- maplist(=(X), [f(X)]).                  % fires
    p(X) :- maplist({X}/[Y]>>(Y = f(X)), [X]).      % fires
    p(X) :- list_to_assoc([k-f(X)], A),
        get_assoc(k, A, X).                         % fires").
program(made_goals, "
    main :- forall(p(X), print(X)), catch(call(_), error(E, _), print(E)),
        G = (print(a), 1), catch(G, error(F, _), print(F)).
    p(X) :- G = (member(X, [1, 2]), !, Y = f(Y) ; X = 3),
        call(G).                                    % fires
    p(L) :- G = Y^(member(X-Y, [1-a, 2-b]) ; X = f(X)),
        bagof(X, G, L).                             % fires
    p(X) :- catch(( true,
        X = f(X) ), _, true).                       % fires").
program(dynamic_clauses, "
    :- dynamic d/2, e/2.
    e(X, X).                                        % fires
    main :- assertz(d(X, X)), assertz((d(Y, Z) :- Y = g(Z), !)), assertz(d(_, _)),
        forall(d(A, f(A)), print(a)),               % fires
        forall(d(B, B), print(b)),                  % fires
        forall(d(_, _), print(c)),
        forall(clause(d(C, f(C)), _), print(d)),    % fires
        retract(d(D, f(D))),                        % fires
        \\+ e(E, f(E)), listing(d/2).").
program(changing_clauses, "
    main :- forall(between(1, 3000, N),
                   ( retractall(made(_, _)), assertz((made(X, Y) :- N > 2990, X = Y, !)),
                     assertz(made(_, _)),
                     forall(made(A, f(A)), true)    % fires
                   )),
        aggregate_all(count, made(_, _), Count), print(Count).").
program(woken_goals, "
    p(f(X), X).                                     % fires
    q(_, _) :- !.
    q(f(X), X).
    r(X) :- X = f(X, _).                            % fires
    main :- freeze(A, print(early)), \\+ p(A, A), q(A, A), \\+ r(A),
        freeze(B, print(C)), p(B, C0), C0 = C,
        when(nonvar(D), E = f(E)),                  % fires
        copy_term(D, _, Goals), \\+ \\+ ( numbervars(Goals, 0, _), print(Goals) ), \\+ D = a.").
program(tables, "
    :- table t/2.
    t(X, X).                                        % fires
    t(_, f(_)).
    main :- forall(t(A, f(A)), print(t)).").
program(matching, "
    p(X, Y), nonvar(X) =>
        Y = X.                                      % fires
    main :- \\+ p(f(A), A), catch(p(_, a), error(existence_error(E, _), _), print(E)).").
program(threads, "
    p(X, X).                                        % fires
    main :- thread_create(p(A, f(A)), Id), thread_join(Id, Status), print(Status).").
program(directives, "
    :- set_prolog_flag(occurs_check, true).
    p(X, X).                                        % fires
    :- \\+ p(A, f(A)).
    :- \\+ member(B, [f(B)]).                        % fires
    main.").
program(constant_stack, "
    loop(N, N) :- !.
    loop(I, N) :- J is I+1, ( J mod 2 =:= 0 -> loop(J, N) ; other(J, N) ).
    other(I, N) :- third(I, N).
    third(I, N) :- loop(I, N).
    main :- set_prolog_flag(stack_limit, 4_000_000), loop(0, 300_000).").
program(depth_limits, "
    nat(0).
    nat(s(N)) :- nat(N).
    main :- call_with_depth_limit(nat(s(s(_))), 10, Depth), print(Depth).").

marked_lines(Text, Numbers) :-
    split_string(Text, "\n", "", Lines),
    findall(Number, ( nth1(Number, Lines, Line), string_concat(_, "% fires", Line) ), Numbers).

reported_lines(Errors, Numbers) :-
    split_string(Errors, "\n", "", Lines),
    findall(Number,
            ( member(Line, Lines),
              mentions(Line, "check fired"),
              split_string(Line, ": ", "", Parts),
              nextto("p.pl", Digits, Parts),
              number_string(Number, Digits)
            ),
            Found),
    msort(Found, Numbers).

run(Load, Output, Errors) :-
    project_path(prolog, Library),
    format(string(Command), "timeout -s KILL 60 \"$SWIPL\" -f none -p library='~w' -g '~w' -g main -t halt",
           [Library, Load]),
    run_shell(Command, Status, Written, Errors),
    assertion(Status == 0),
    without_variable_numbers(Written, Output).

without_variable_numbers(Text, Parts) :-
    split_string(Text, "_", "G0123456789", [_|Later]),
    split_string(Text, "_", "", [First|_]),
    Parts = [First|Later].

:- begin_tests(warn).

test(programs, [ forall(( program(_, Text), member(Scope, [file, global]) )),
                 true(Lines-Output == Marked-Expected)
               ]) :-
    format(atom(Load), 'use_module(library(safe_unify)), load_sound(p, [on_cycle(warn), scope(~w)])',
           [Scope]),
    with_files(['p.pl'-Text],
               ( run('use_module(library(safe_unify)), load_sound(p, [scope(global)])', Expected, _),
                 run(Load, Output, Errors)
               )),
    marked_lines(Text, Marked),
    reported_lines(Errors, Lines).

test(message) :-
    Text = ":- use_module(library(safe_unify)).\n:- sound_unification([on_cycle(warn)]).\n\c
            main :- atom(a),\n  outer, sound_source(_, [Action|_]), print(Action).\n\c
            outer :- numlist(1, 10000, L), inner(L).\n\c
            inner(L) :- \\+ member(X, [f(X, L)]).",
    with_files(['p.pl'-Text], run('consult(p)', Output, Errors)),
    assertion(Output == ["on", "cycle(warn)"]),
    reported_lines(Errors, [6]),
    forall(member(Part, [ "p.pl:6:16: check fired in inner/1, inside member/2",
                          "one term:  A\n", "the other: f(A, [1, 2, 3|...])\n",
                          "called from outer/0 at p.pl:5\n", "called from main/0 at p.pl:4"
                        ]),
           assertion(mentions(Errors, Part))).

:- end_tests(warn).
