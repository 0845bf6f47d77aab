:- module(test_sites, []).
:- use_module(library(plunit)).
:- use_module(library(safe_unify)).
:- use_module('../support/scratch_support').

% Each site as Line-Predicate-Kind, where the line of another file is Base:Line.
summary(Files, Options, Summary) :-
    Files = [Main-_|_],
    with_files(Files, occur_check_sites(Main, Sites, Options)),
    findall(Place-Predicate-Kind,
            ( member(site(File:Line, Predicate, Verdict), Sites),
              file_base_name(File, Base),
              ( Base == Main -> Place = Line ; Place = Base:Line ),
              functor(Verdict, Kind, _)
            ),
            Summary).

summary(Text, Summary) :-
    summary(['p.pl'-Text], [], Summary).

paper_query(flatten, flatten(ground, fresh)).
paper_query(flatten, flatten(linear, fresh)).
paper_query(quicksort_dl, quicksort(ground, fresh)).
paper_query(normalize, normalize(ground, fresh)).
paper_query(nqueens, pqs(ground, linear, fresh, fresh)).
paper_query(use2, p(ground, fresh, fresh)).
paper_query(derivative, d(ground, ground, fresh)).

paper_text(Name, Text) :-
    project_path('tests/cases/paper_programs.pl', File),
    read_file_to_terms(File, Programs, []),
    memberchk(program(Name, Clauses), Programs),
    with_output_to(string(Text), forall(member(Clause, Clauses), portray_clause(Clause))).

saved_form(Text, saved(Text, [encoding(utf8), bom(true)])).
saved_form(Text, saved(Text, [encoding(utf16le), bom(true)])).
saved_form(Text, saved(Text, [encoding(utf16be), bom(true)])).
saved_form(Text, saved(Text, [encoding(utf8), newline(dos)])).
saved_form(Text, saved(Declared, [encoding(iso_latin_1)])) :-
    string_concat(":- encoding(iso_latin_1). ", Text, Declared).

:- begin_tests(verdicts).

test(an_update_outlives_its_clause) :-
    summary(['p.pl'-"p(T, X) :- nb_setarg(1, T, g(Y, f(Y))), fail.\np(f(g(X, X)), _).\n"],
            [entry(p(ground, fresh))], Summary),
    assertion(memberchk(2-p/2-kept, Summary)).

test(shape, Sites == [site(File:2, same/2, kept(may_share(['X'])))]) :-
    with_files(['p.pl'-"linear(_, _).\nsame(X, X).\n"],
               ( occur_check_sites(p, Sites, []), absolute_file_name('p.pl', File) )).

test(source_order, Summary == [1-b/2-kept, 2-a/2-kept, 4-a/2-kept, 5-b/2-kept]) :-
    summary("b(X, X).\na(X, Y) :- X = f(Y),\n  atom(a),\n  ( b(X, Y) ; Y = g(X) ).\nb(Y, [Y]).",
            Summary).

test(entries, Summary == [1-same/2-safe, 2-other/2-unreachable]) :-
    summary(['p.pl'-"same(X, X).\nother(X, X).\n"], [entry(same(ground, any))], Summary).

test(inside_a_library_goal_that_only_unknown_code_reaches,
     [ forall(member(Call, ["time(~w)", "limit(1, ~w)", "distinct(~w)", "aggregate_all(count, ~w, _)"])),
       Kept == [1-top/0, 2-hidden/0, 3-same/2]
     ]) :-
    format(string(Goal), Call, ["( Y = f(Y), same(X, f(X)) )"]),
    format(string(Text), "top :- same(a, _), freeze(_, hidden).~nhidden :- ~w.~nsame(X, X).~n", [Goal]),
    summary(['p.pl'-Text], [entry(top)], Summary),
    findall(Site, member(Site-kept, Summary), Kept).

test(known_goals,
     [ forall(member(Goal, [ "findnsols(2, Z, same(Z, _), X)", "findnsols(2, a, same(_, _), X, _)",
                             "distinct(same(X, _))", "distinct(X, same(X, _))", "time(same(X, _))",
                             "call({X}/same(X), _)", "aggregate_all(max(1, Z), same(Z, a), X)",
                             "aggregate_all(min(1, f(Z)), same(Z, _), min(_, X))",
                             "numbervars(X, 0, _, [singletons(true)])", "read_term_from_atom(a, X, [])" ])),
       Kept == []
     ]) :-
    format(string(Text), "top :- ~w, same(X, f(_)).~nsame(X, X).~n", [Goal]),
    summary(['p.pl'-Text], [entry(top)], Summary),
    findall(Site, member(Site-kept, Summary), Kept).

test(kept_wins, Summary == [1-same/2-kept]) :-
    summary(['p.pl'-"same(X, X).\n"], [entry(same(ground, any)), entry(same(any, any))], Summary).

test(nearest_reason, Verdict == kept(may_share(['X']))) :-
    with_files(['p.pl'-"same(X, X).\np(G, A, B) :- call(G, A), same(A, B).\n"],
               occur_check_sites(p, [site(_:1, same/2, Verdict)|_], [])).

test(own_entries, Summary == [2-same/2-safe]) :-
    summary(":- sound_unification([entry(same(fresh, any))]).\nsame(X, X).\n", Summary).

test(exports, Summary == [3-same/2-safe, 4-hidden/2-unreachable, 5-started/2-kept]) :-
    summary(":- module(m, [p/1]).\np(X) :- same(X, a).\nsame(X, X).\nhidden(X, X).\n\c
             started(X, X).\n:- initialization(started(Y, f(Y))).", Summary).

test(library_call, Verdict = kept(in_callee(_))) :-
    with_files(['p.pl'-"p(X, L) :- member(X, L).\n"],
               occur_check_sites(p, [site(_:1, p/2, Verdict)], [])).

test(own_definition_hides_the_library, Summary == []) :-
    summary("p(X, L) :- member(X, L).\nmember(_, _).\n", Summary).

test(grammar, Summary == [2-word/3-kept]) :-
    summary("word(W) -->\n    [W].\n", Summary).

test(guard, Summary == [2-p/2-kept]) :-
    summary("p(X, Y), nonvar(X) =>\n    Y = f(X).\n", Summary).

test(open_predicates, Summary == [2-fact/2-kept, 3-hook/2-kept]) :-
    summary(":- dynamic fact/2.\nfact(X, X).\nother:hook(X, X).\n", Summary).

test(dict_functions, Lines == [2, 3]) :-
    summary("p(D, X) :-\n    q(D.key),\n    X = f(D).\nq(_).", Summary),
    setof(Line, Kind^member(Line-p/2-Kind, Summary), Lines).

test(paper, [forall(paper_query(Name, Entry)), true(Kinds == [safe])]) :-
    paper_text(Name, Text),
    summary(['p.pl'-Text], [entry(Entry)], Summary),
    setof(Kind, Site^member(Site-Kind, Summary), Kinds).

:- end_tests(verdicts).

:- begin_tests(reading).

test(runs_nothing) :-
    Text = ":- module(untouched, [op(700, xfx, ===>)]).
            :- op(200, xfy, user:(^^^)).
            :- set_prolog_flag(double_quotes, codes).
            :- set_prolog_flag(occurs_check, error).
            :- use_module(helper).
            :- open(ran, write, _).
            :- initialization(open(ran, write, _)).
            :- if(open(ran, write, _)).
            :- endif.
            user:term_expansion(_, _) :- open(ran, write, _).
            a ===> b ^^^ c.",
    Helper = ":- module(unloaded, []). :- open(ran, write, _).",
    with_files(['p.pl'-Text, 'helper.pl'-Helper],
               ( occur_check_sites(p, _, []), \+ exists_file(ran) )),
    assertion(\+ current_module(untouched)),
    assertion(\+ current_module(unloaded)),
    assertion(\+ current_op(_, _, user:(^^^))),
    assertion(\+ current_op(_, _, user:(===>))),
    assertion(current_prolog_flag(user:double_quotes, string)),
    assertion(current_prolog_flag(occurs_check, false)),
    assertion(\+ stream_property(_, file_name(_))).

test(imported_operators, Summary == [3-p/1-kept]) :-
    summary(['p.pl'-":- use_module(library(clpfd), [op(_, _, #=)]).\n:- use_module(outer).\n\c
                     p(X #= a ~> X).",
             'outer.pl'-":- module(outer, []).\n:- reexport(inner).",
             'inner.pl'-":- module(inner, [op(200, xfx, ~>)]).\n:- reexport(outer)."],
            [], Summary).

test(imported_clauses, Kept == [3-q/2]) :-
    summary(['p.pl'-":- use_module(m, [same/2 as equal]).\np(X) :- equal(X, a).\n\c
                     q(X, Y) :- equal(X, Y).",
             'm.pl'-":- module(m, [same/2]).\nsame(X, X)."],
            [], Summary),
    findall(Site, member(Site-kept, Summary), Kept).

test(syntax_flag, Summary == [2-p/2-kept]) :-
    summary(":- set_prolog_flag(var_prefix, true).\np(_x, _x).\nq(X, X).", Summary).

test(other_files, Summary == [('a.pl':1)-a/2-kept, 2-p/2-kept, ('b.pl':2)-b/2-kept]) :-
    summary(['p.pl'-":- include(a).\np(X, X). user:file_search_path(parts, sub).\n\c
                     :- ensure_loaded(parts(b)).",
             'a.pl'-"a(X, X).", 'sub/b.pl'-":- ['../p'].\nb(X, X)."],
            [], Summary).

test(conditions, Lines == [4, 12, 14]) :-
    summary(":- if(fail).\na(X, X). not prolog.\n:- elif(current_prolog_flag(bounded, false)).\n\c
             b(X, X).\n:- else.\n:- if(true).\nc(X, X).\n:- endif.\n:- endif.\n\n\c
             :- if(my_test).\nd(X, X).\n:- else.\ne(X, X).\n:- endif.", Summary),
    findall(Line, member(Line-_-_, Summary), Lines).

test(script_line, Summary == [2-p/2-kept]) :-
    summary("#!/usr/bin/env swipl\np(X, X).", Summary).

test(saved_forms, [ forall(saved_form("% \u00e9\u00e9\n'\u00e9'(X, Y) :-\n  true,\nX = Y.", Saved)),
                    true(Summary == [4-'\u00e9'/2-kept])
                  ]) :-
    summary(Saved, Summary).

test(encoding_option, Summary == [1-'\u00e9'/2-kept]) :-
    summary(['p.pl'-saved("'\u00e9'(X, X).", [encoding(iso_latin_1)])], [encoding(iso_latin_1)],
            Summary).

test(long_list, Summary == [1-p/3-kept]) :-
    numlist(1, 100000, Numbers),
    format(string(Text), "p(X, X, ~w).", [Numbers]),
    summary(Text, Summary).

:- end_tests(reading).

bad_text("p.\np(.\n", syntax_error(_), 2).
bad_text("p.\n\n3.\n", type_error(callable, 3), 3).
bad_text("a --> 3.\n", type_error(callable, 3), 1).
bad_text(":- include(absent).\n", existence_error(source_sink, absent), 1).
bad_text(":- include(p).\n", syntax_error(safe_unify(includes_itself(p))), 1).
bad_text("p.\n:- endif.\n", syntax_error(safe_unify(unbalanced(endif))), 2).
bad_text("% Hides all.\rp(X, X).\r", syntax_error(safe_unify(carriage_returns)), _).
bad_text(":- encoding(martian).\n", domain_error(encoding, martian), 1).
bad_text(saved("p.\np('\u00e9a').\n", [encoding(iso_latin_1)]),
         syntax_error(safe_unify(undecodable)), 2).

bad_options(_, instantiation_error).
bad_options([colour(red)], domain_error(occur_check_option, colour(red))).
bad_options([entry(p(big))], domain_error(entry_argument, big)).
bad_options([entry(p(_))], instantiation_error).
bad_options([entry(q(any))], existence_error(entry_predicate, q/1)).
bad_options([on_cycle(loop)], domain_error(on_cycle, loop)).

:- begin_tests(bad_input).

test(text, [forall(bad_text(Text, Formal, Line)), throws(error(Formal, file(_, Line, _, _)))]) :-
    summary(Text, _).

test(options, [forall(bad_options(Options, Formal)), error(Formal)]) :-
    summary(['p.pl'-"p(_)."], Options, _).

test(missing, error(existence_error(source_sink, absent))) :-
    with_files([], occur_check_sites(absent, _, [])).

:- end_tests(bad_input).
