:- module(test_export, []).
:- use_module(library(plunit)).
:- use_module(library(safe_unify)).
:- use_module('../../prolog/safe_unify/export/iso_writer').
:- use_module('../support/scratch_support').

% Prints the answers of each case and query as the .expected files list them, in any Prolog.
driver("show(Label, Answers) :-
            write('answer '), show(Label), write(': '), show(Answers), nl.
        show(Term) :- \\+ \\+ ( numbervars(Term, 0, _), writeq(Term) ).
        show_cases :- clause_of_case(Id), findall(A, case(Id, A), As), show(Id, As), fail.
        show_cases :- catch(query(Q), _, fail), findall(Q, ask(Q), As), show(Q, As), fail.
        show_cases.
        % GNU Prolog's own phrase/3 unifies the rest after the call, and without a check.
        ask(phrase(G, S0, S)) :- \\+ current_prolog_flag(dialect, swi), !, call(G, S0, S).
        ask(Q) :- call(Q).
        ").

command(swi, Goal, Command) :-
    format(string(Command),
           "swipl --on-error=status --on-warning=status -g ~w -t halt out.pl driver.pl", [Goal]).
command(gnu, Goal, Command) :-
    format(string(Command),
           "timeout 60 gprolog --init-goal \"consult('out.pl'), consult('driver.pl'), ~w, halt\"",
           [Goal]).
command(trealla, Goal, Command) :-
    project_path('tests/trealla.mjs', Script),
    format(string(Command), "timeout 60 node '~w' ~w out.pl driver.pl", [Script, Goal]).

iso_system(gnu).
iso_system(trealla) :- getenv('TREALLA', _).

any_system(swi).
any_system(System) :- iso_system(System).

:- dynamic warned/2.
:- multifile user:message_hook/3.

user:message_hook(safe_unify(export_needs(Kind, Keys)), warning, _) :-
    assertz(warned(Kind, Keys)).

run_export(System, Goal, Output) :-
    command(System, Goal, Command),
    run_shell(Command, Status, Output, Errors),
    assertion(Status-Errors == 0-""),
    assertion(\+ ( member(Word, ["warning:", "error:"]), mentions(Output, Word) )).

% The answers of the cases Ids of out.pl, and of its queries, each as `Label: Answers`.
answers(System, Ids, Lines) :-
    driver(Driver),
    setup_call_cleanup(open('driver.pl', write, Out),
                       ( write(Out, Driver),
                         forall(member(Id, Ids), format(Out, "clause_of_case(~q).~n", [Id]))
                       ),
                       close(Out)),
    run_export(System, show_cases, Output),
    split_string(Output, "\n", "", All),
    convlist([Line, Rest]>>string_concat("answer ", Rest, Line), All, Lines).

case_file(Name, Extension, File) :-
    format(atom(Relative), 'tests/cases/soundness/~w.~w', [Name, Extension]),
    project_path(Relative, File).

% The text of a soundness program without the clauses that mention one of Omitted.
soundness(Name, Omitted, Text, Ids, Expected) :-
    case_file(Name, pl, Source),
    case_file(Name, expected, Answers),
    maplist(lines_without(Omitted), [Source, Answers], [Kept, Expected]),
    atomic_list_concat(Kept, "\n", Text),
    findall(Id, ( member(Line, Kept), string_concat("case(", _, Line),
                  term_string((case(Id, _) :- _), Line)
                ), Ids).

lines_without(Omitted, File, Lines) :-
    file_text(File, Text),
    split_string(Text, "\n", "", All),
    exclude([Line]>>( Line == "" ; member(Word, Omitted), mentions(Line, Word) ), All, Lines).

exportable(aliasing, [], System) :- any_system(System).
exportable(grammar, ["tested", "names"], System) :- any_system(System).
exportable(builtins, ["unknown_goal", "dif", "unifiable"], swi).
exportable(builtins, ["unknown_goal", "dif", "unifiable", "assoc", "use_module"], System) :-
    iso_system(System).

% answers(Program, Answers of case(c, X))
program("case(c, X) :- bagof(A, member(A-K, [B-1, f(B)-1]), [X, X]), K = 1.", "[]").
program("case(c, L) :- bagof(A, B^(member(A, [1, 2]), arg(1, f(g(B), A), B) ; A = 3), L).",
        "[[3]]").
program("case(c, X) :- call(=, X, f(X)).", "[]").
program("case(c, X) :- phrase(([a], !), X, X). case(c, next).", "[next]").
program("case(c, X) :- catch(phrase([], X0, _), _, true), X0 = 1,
                       catch(phrase([a], X0), error(type_error(X, _), _), true).", "[list]").
program("case(c, X) :- safe_unify(X, f(X)) ; maplist(safe_unify(X), [a]).", "[a]").
program("sound_univ(_, _). case(c, X) :- X =.. [f, X].", "[]").
program(":- dynamic(d/2).
         case(c, X) :- assertz(d(A, A)), assertz(d(B, f(B))), d(X, f(X)).", "[A]").
program(":- dynamic(d/2).
         case(c, L) :- assertz(d(A, A)), assertz(d(B, f(B))), assertz(d(a, f(a))),
                       once(retract(d(X, f(X)))), findall(P-Q, d(P, Q), L).", "[[A-A,a-f(a)]]").
program(":- dynamic(d/2).
         case(c, L) :- assertz(d(A, A)), assertz(d(B, f(B))), retractall(d(X, f(X))),
                       findall(P-Q, d(P, Q), L).", "[[A-A]]").
program(":- dynamic(d/2).
         case(c, B) :- assertz((d(A, A) :- atom(A))), assertz(d(_, _)), clause(d(X, f(X)), B).",
        "[true]").
program(":- dynamic(seen/1).
         :- initialization((X = f(X) -> assertz(seen(cycle)) ; assertz(seen(none)))).
         case(c, X) :- seen(X).", "[none]").
program(":- op(700, xfx, ===). X === X. case(c, X) :- X === f(X) ; X = dynamic(a).",
        "[dynamic(a)]").
program(":- dynamic d/1, e/1.
         case(c, X) :- d(X) ; e(X) ; keeps(f(a->b), g(c:-d), 1_000, `a`, - = +, X).
         keeps(f(a->b), g(c:-d), 1000, [97], - = +, yes).", "[yes]").
program("case(c, X) :- assertz(made(A, A)), ( made(X, f(X)) ; X = finite ).", "[finite]").
program("p(X) --> [a|X]. case(c, X) :- p([b], [a, b|X], [c]).", "[[c]]") :-
    catch(dcg_translate_rule((p(X) --> [a|X]), _), error(type_error(_, _), _), fail).
program(":- begin_tests(t).\ntest(a) :- call(_).\n:- end_tests(t).\ncase(c, a).", "[a]").

% modules(Files, Answers of case(c, X))
modules([ 'p.pl'-":- use_module(a).\n:- use_module(b, [two/1 as second]).\nown(p).
                  case(c, [X, Y, Z, W]) :- one(X), second(Y), own(Z), a:own(W), \\+ V === f(V).",
          'a.pl'-":- module(a, [one/1, (===)/2, op(700, xfx, ===)]).\n:- dynamic seen/1.
                  one(X) :- assertz(seen(a)), findall(Y, own(Y), [X]), retract(seen(a)).
                  own(a).\nX === X.\nunused(G) :- call(G).",
          'b.pl'-":- module(b, [two/1]).\n:- dynamic seen/1.\nseen(b).
                  two(X) :- phrase(own(X), [b]), seen(X).\nown(X) --> [X], { call(own, X) }.
                  own(b)."
        ], "[[a,b,p,a]]").
modules([ 'p.pl'-":- use_module(a).\nmember(mine, _).\ncase(c, X-Y) :- first(X), member(Y, []).",
          'a.pl'-":- module(a, [first/1]).\n:- use_module(library(lists), [member/2]).
                  first(X) :- member(X, [a])."
        ], "[a-mine]").
modules([ 'p.pl'-":- module(p, [case/2]).\n:- reexport(a).\ncase(c, X) :- text(X), own(S), string(S).
                  own(\"s\").",
          'a.pl'-":- module(a, [text/1]).\n:- set_prolog_flag(double_quotes, codes).\ntext(\"a\")."
        ], "[[97]]").

refused("p(G) :-\n  call(G).", 2, unknown_goal).
refused("p(G, L) :-\n  maplist(G, L).", 2, unknown_goal).
refused("p(G, L) :-\n  phrase(G, L).", 2, unknown_goal).
refused("p(X, C) :- assertz(C),\n  undefined(X, X).", 2, no_sound_form(undefined/2)).
refused("p(X) :-\n  format('~@', [X = f(X)]).", 2, no_sound_form(format/2)).
refused(":- use_module(other).\np :- o(X), call(X).\nhidden.", 1, shared_name(hidden/0)).
refused("p(X, Y) :-\n  freeze(X, Y = 1).", 2, coroutine(freeze/2)).
refused(":- dynamic d/2.\np(X) :- assertz((d(A, B) :- A = B)),\n  d(X, _).", 3,
        open_predicate(d/2)).
refused(":- dynamic d/2.\np(C) :- assertz(C),\n  d(_, _).", 3, open_predicate(d/2)).
refused(":- dynamic d/2.\nd(X, X).", 2, dynamic_clause(d/2)).
refused("s(X, X).\np(B) :- clause(s(_, _), B).", 2, static_clause(s/2)).
refused(":- use_module(library(yall)).\np(X, L) :- maplist([Y]>>(Y = X), L).", 2, lambda).
refused(":- use_module(library(yall)).\np :- X = a, {}/(X = f(X)).", 2, lambda).
refused("p(X) :-\n  distinct(X = f(X)).", 2, no_sound_form(distinct/1)).
refused("p(X) :-\n  call_nth(X = f(X), 1).", 2, no_sound_form(call_nth/2)).
refused("p(X, Y),\n  X = f(Y) => true.", 2, guard).
refused("\n:- table p(_, min).\np(a, 1).", 2, table_mode).
refused("\n:- if(my_test).\n:- endif.", 2, unread(undecided_condition)).
refused("\nterm_expansion(a, b).", 2, unread(expansion_hook(term_expansion/2))).
refused(":- set_prolog_flag(occurs_check, error).", 1, on_cycle).

awkward(['\e\0\\n\\''', 'caf\u00e9'('\U0001F600'), '[]', [], {}, '{}'(a, b), {a, b}, '.', '/*', 'A',
         "a\"b\\", "", '', -(1), - 1, -1, -(-(1)), 1 - -1, -(a), -(-(a)), \+ (a, b), -(1)^2, -1^2,
         -(1^2), 1.0e100, 1.0e-7, 123456789012345678901234567890, (a :- b, c ; d -> e), f((a, b)),
         [(a, b)|c], - - -, f(+), (-) - (-), 1 - (2 - 3), (1 - 2) - 3, 2 ** (3 ** 4), a:b:c,
         '|'(a, b), '$VAR'(1), dynamic(a), (dynamic) = (table), ','(a), f(;, !), t{k:a-1},
         1 rem 2, f()
        ]).

exported(Text, Options, Exported) :-
    with_files(['p.pl'-Text],
               ( export_sound(p, 'out.pl', Options), file_text('out.pl', Exported) )).

:- begin_tests(export).

test(soundness, [ forall(exportable(Name, Omitted, System)),
                  true(Lines == Expected)
                ]) :-
    soundness(Name, Omitted, Text, Ids, Expected),
    with_files(['p.pl'-Text], ( export_sound(p, 'out.pl', []), answers(System, Ids, Lines) )).

test(examples, forall(( member(Name-Line, [ type_inference-"self_application: type error",
                                            prover-"is loved by everybody: not proved"
                                          ]),
                        any_system(System),
                        member(Options, [[], [entry(main)]])
                      ))) :-
    format(atom(Relative), 'examples/~w.pl', [Name]),
    project_path(Relative, File),
    with_files(['driver.pl'-""],
               ( export_sound(File, 'out.pl', Options), run_export(System, main, Output) )),
    assertion(mentions(Output, Line)),
    assertion(( mentions(Output, "twice: well typed") ; mentions(Output, "somebody: proved") )).

test(programs, [ forall(( program(Text, Answers), any_system(System) )),
                 true(Lines == [Expected])
               ]) :-
    (   System == trealla, Answers == "[dynamic(a)]"
    ->  Expected = "c: [dynamic a]"
    ;   System == swi, Answers == "[dynamic(a)]"
    ->  Expected = "c: [(dynamic a)]"
    ;   string_concat("c: ", Answers, Expected)
    ),
    with_files(['p.pl'-Text], ( export_sound(p, 'out.pl', []), answers(System, [c], Lines) )).

test(modules_tables_and_includes, Lines == ["c: [finite]"]) :-
    with_files(['p.pl'-":- module(m, [case/2]).\n:- table t/2.\n:- include(part).\n:- [more].\n\c
                        case(c, X) :- t(X, f(X)) ; s(X, X) ; X = finite.",
                'part.pl'-"t(X, X). % no line end",
                'more.pl'-":- if(true).\ns(X, Y) => X = f(Y).\n:- else.\ns(_, _).\n:- endif."],
               ( export_sound(p, 'out.pl', []),
                 delete_file('part.pl'),
                 delete_file('more.pl'),
                 answers(swi, [c], Lines)
               )).

test(own_modules, [forall(modules(Files, Answers)), true(Lines == [Expected])]) :-
    string_concat("c: ", Answers, Expected),
    with_files(Files,
               ( export_sound(p, 'out.pl', []), delete_file('a.pl'), answers(swi, [c], Lines) )).

test(own_modules_elsewhere, [forall(iso_system(System)), true(Lines == ["c: [[a,b,p,a]]"])]) :-
    once(modules(Files, _)),
    with_files(Files, ( export_sound(p, 'out.pl', []), answers(System, [c], Lines) )).

test(output, Lines == ["c: [a-permission_error]"]) :-
    Text = "say(T, As, S) :- format(S, T, As).
            case(c, A-K) :- say('~p', [a], atom(A)), print(''), \\+ say(b, [], codes(L, L)),
                            catch(say('~@', [X = f(X)], atom(_)), error(E, _), functor(E, K, _)), nl.",
    with_files(['p.pl'-Text], ( export_sound(p, 'out.pl', []), answers(swi, [c], Lines) )).

test(warnings, Warnings == [not_iso-[succ/2, tab/1], undefined-[absent/1]]) :-
    retractall(test_export:warned(_, _)),
    exported("p(X) :- write(X), \\+ tab(1), absent(X), succ(1, _).", [], _),
    findall(Kind-Keys, test_export:warned(Kind, Keys), Warnings).

% A string fails to match a list in SWI-Prolog, which must not hide the goal after it.
test(text_as_a_list, Lines == ["c: []"]) :-
    with_files(['p.pl'-"case(c, X) :- \"a\" = [_|_], X = f(X)."],
               ( export_sound(p, 'out.pl', []), answers(gnu, [c], Lines) )).

test(only_kept_checks) :-
    Text = "% Joins.\napp([], L, L).   % base\napp([H|T],L,[H|R]):-app(T,L,R).\n",
    exported(Text, [entry(app(ground, ground, fresh))], Exported),
    assertion(string_concat(_, Text, Exported)),
    assertion(mentions(Exported, "these calls only:\n%     app(ground, ground, fresh)")).

test(own_entries_do_not_weaken) :-
    exported(":- sound_unification([entry(p(ground, any))]).\np(X, X).", [], Exported),
    assertion(mentions(Exported, "unify_with_occurs_check(X, X1)")),
    assertion(\+ mentions(Exported, "sound_unification")).

test(explicit_check_stays) :-
    exported("p(A, B) :- unify_with_occurs_check(A, f(B, C)), unify_with_occurs_check(B, g(C)).",
             [entry(p(ground, ground))], Exported),
    assertion(mentions(Exported, "unify_with_occurs_check(A, f(B, C)), unify_with")).

test(constants_survive, Read == Terms) :-
    awkward(Terms),
    format(string(Text), "p(X, X, ~W).", [Terms, [quoted(true), ignore_ops(true)]]),
    with_files(['p.pl'-Text],
               ( export_sound(p, 'out.pl', []),
                 read_file_to_terms('out.pl', Clauses, [encoding(utf8)])
               )),
    memberchk((p(_, _, Read) :- _), Clauses).

test(gnu_reads_the_same_terms, Lines == ["c: [same]"]) :-
    Terms = "['a\\x1b\\b', '\\xe9\\', 'caf\u00e9'(1), -(1), -(-(1)), 1 - (-1), -(-(a)), \c
             -(^(1, 2)), ^(-1, 2), f(+), -(-, -), dynamic(a), table(b), :=(a, b), {a}, \c
             \"text\", 0'a, 1.0e100]",
    atomic_list_concat(Parts, "'\\xe9\\', ", Terms),
    atomic_list_concat(Parts, Unicode),
    atomic_list_concat(Others, "'caf\u00e9'(1), ", Terms),
    atomic_list_concat(Others, Escaped),
    format(string(Text), "a(X, X, ~w).\nb(~w).\nc(X, X, ~w).\nd(~w).\n\c
                          case(c, same) :- a(_, _, A), b(B), A == B, c(_, _, C), d(D), C == D.",
           [Unicode, Unicode, Escaped, Escaped]),
    with_files(['p.pl'-Text, 'driver.pl'-""],
               ( export_sound(p, 'full.pl', []),
                 run_shell("grep -v '^:- encoding' full.pl > out.pl", 0, _, _),
                 answers(gnu, [c], Lines)
               )).

test(random_terms_read_back, forall(between(1, 300, Seed))) :-
    set_random(seed(Seed)),
    random_term(4, [_, _], Term),
    standard_operators(Operators),
    clause_text((p(Term) :- Term), [], syntax(Operators, ascii), Text),
    term_string((p(Read) :- _), Text),
    assertion(Read =@= Term).

test(refused, [ forall(refused(Text, Line, Reason)),
                true(Out-Files == "old"-['other.pl', 'out.pl', 'p.pl'])
              ]) :-
    Other = ":- module(other, [o/1]). o(hidden). hidden.",
    with_files(['p.pl'-Text, 'out.pl'-"old", 'other.pl'-Other],
               ( catch(export_sound(p, 'out.pl', []), error(export_refused(Refusals), _), true),
                 file_text('out.pl', Out),
                 expand_file_name(*, Files)
               )),
    assertion(( nonvar(Refusals), memberchk(refused(_:Line, Reason), Refusals) )).

test(not_over_the_source, error(permission_error(overwrite, source_file, _))) :-
    with_files(['p.pl'-"p."], export_sound(p, './p.pl', [])).

:- end_tests(export).

random_term(Depth, Variables, Term) :-
    (   ( Depth =:= 0 ; maybe(0.2) )
    ->  random_member(Term,
                      [a, 'B', -, \+, (:-), ',', '|', [], {}, 1, -1, 2.5, "s", (dynamic)|Variables])
    ;   random_member(Name/Arity,
                      [ (-)/1, (-)/2, (\+)/1, (\)/1, (^)/2, (**)/2, (=)/2, (',')/2, (;)/2,
                        (->)/2, (:-)/2, (:)/2, (mod)/2, (*)/2, '[|]'/2, {}/1, f/1, (+)/1
                      ]),
        length(Arguments, Arity),
        Below is Depth - 1,
        maplist(random_term(Below, Variables), Arguments),
        compound_name_arguments(Term, Name, Arguments)
    ).
