:- module(test_fuzz, []).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(debug)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(plunit)).
:- use_module(library(process)).
:- use_module(library(safe_unify/fast/planner)).
:- use_module(library(safe_unify/host/foreign)).
:- use_module(fuzz/builtins).
:- use_module(fuzz/compare).
:- use_module(fuzz/fuzz).
:- use_module(fuzz/observe).
:- use_module(fuzz/programs).
:- use_module(fuzz/report).
:- use_module(fuzz/settings).
:- use_module(fuzz/sources).
:- use_module(fuzz/watchdog).

% example(Feature, Clauses, Goal): Goal has no sound answer.
example(compiler_faults, [apart(_, a, _, b), (p(N, B, C, _) :- ( B = f(D) ; true ), apart(N, D, C, D))],
        p(0, _, _, _)).
example(late_waking, [(p(Go, X, Y) :- freeze(Go, Y = g(X)))], (p(Go, T, T), Go = a)).
example(stored_attributes, [(p :- \+ \+ ( freeze(Go, T = g(U)), T = U, recordz(fuzz_key, Go) )),
                            (q :- recorded(fuzz_key, a))], (p, q)).

case(Clauses, Goal, case(setting(directive, sound, [], [choices(fast)]), [], Clauses, [query(false, [], Goal)])).

quick(Options, Settings) :-
    append(Options, [queries(40)], All),
    settings(All, Settings).

% Runs the programs with seeds 1 to Count and prints any mismatch. A seed without a result fails it.
campaign(Options, Count, Tallies, Mismatching) :-
    quick(Options, Settings),
    numlist(1, Count, Seeds),
    maplist(fuzz_program(Settings), Seeds, Tallies, Findings),
    findall(Seed,
            ( nth1(Seed, Findings, found(Case, Mismatch)), write_report(user_error, Seed, Case, Mismatch) ),
            Mismatching).

total(Index, Tallies, Total) :-
    aggregate_all(sum(Count), ( member(Tally, Tallies), arg(Index, Tally, Count) ), Total).

is_caught(Settings, Seed) :-
    random_case(Settings, Seed, Case),
    check_case(unchecked, Case, _, mismatch(_, _, _, _)).

oracle_answers(Clauses, Goal, Count) :-
    case(Clauses, Goal, Case),
    with_loaded(oracle, Case, Oracle, observe(oracle, Oracle, true, query(false, [], Goal), Trace)),
    Trace = trace(Answers, done, _, _),
    length(Answers, Count).

summarised(Indicator) :-
    setup_call_cleanup(new_session(Session),
                       ask_core(Session, options(fail, run), ==, summaries, summaries(All)),
                       core_forget(Session)),
    member(summary(_:Indicator, _), All).

reply(Text, Reply) :-
    setup_call_cleanup(open_string(Text, In), next_result(In, 7, Reply), close(In)).

:- begin_tests(fuzz).

test(sound_programs_agree_with_the_oracle, Mismatching == []) :-
    campaign([], 250, Tallies, Mismatching),
    total(1, Tallies, Compared),
    total(2, Tallies, Answered),
    total(3, Tallies, NeedingChecks),
    total(5, Tallies, Fast),
    assertion(Compared > 8000),
    assertion(Fast > Compared * 0.6),
    assertion(Answered > Compared * 0.5),
    assertion(NeedingChecks > Compared * 0.3).

test(the_oracle_agrees_with_the_flag_where_the_compiler_is_right, Mismatching == []) :-
    campaign([subject(flag), queries(15), without([compiler_faults])], 80, _, Mismatching).

test(the_oracle_has_no_fault_of_the_compiler,
     [ forall(( example(_, Clauses, Goal)
              ; Clauses-Goal = [(p(A, B) :- A = f(B, C), B = g(C))]-p(f(x, y), x)
              ; Clauses-Goal = [(p(A, B), A = f(B), B = g(_) => true), (p(_, _) => fail)]-p(f(x), x) )),
       Count == 0
     ]) :-
    oracle_answers(Clauses, Goal, Count).

test(the_pack_has_no_such_fault, [forall(example(_, Clauses, Goal)), Verdict == agree]) :-
    case(Clauses, Goal, Case),
    check_case(sound, Case, _, Verdict).

test(a_program_that_does_not_load_is_set_aside_in_silence, Verdict == invalid) :-
    case([(:- dynamic(atom/1)), p], p, Case),
    check_case(sound, Case, _, Verdict).

test(the_flag_settles_only_what_it_gives_itself, Settled == [same]) :-
    case([(p :- write(a))], p, Case),
    Query = query(false, [], p),
    with_loaded(oracle, Case, Oracle, observe(oracle, Oracle, true, Query, trace(Answers, done, _, []))),
    findall(Name,
            ( member(Name-Seen-Output, [same-Answers-'a|', other-Answers-'b|', fewer_answers-[]-'a|', cycle-[cyclic]-'a|']),
              is_settled_by_flag(run(Case, Oracle, true, Query, trace(Answers, done, 'c|', [])),
                                 trace(Seen, done, Output, [])) ),
            Settled).

test(the_watchdog_notices_a_loop_and_a_deadlock,
     [ forall(member(Script-Expected, ['echo done'-ready, 'while :; do :; done'-hang, 'exec sleep 600'-hang])),
       Outcome == Expected
     ]) :-
    setup_call_cleanup(process_create(path(sh), ['-c', Script], [stdout(pipe(From)), process(Pid)]),
                       ( await_output(From, Pid, 0.5) -> Outcome = ready ; Outcome = hang ),
                       ( process_kill(Pid, kill), process_wait(Pid, _), close(From) )).

test(every_summary_is_fuzzed, Missing == []) :-
    findall(Indicator, ( summarised(Indicator), \+ draws_on(Indicator), \+ left_out(Indicator) ), Missing).

test(plain_prolog_is_caught_in_most_programs) :-
    quick([], Settings),
    numlist(1, 20, Seeds),
    include(is_caught(Settings), Seeds, Caught),
    length(Caught, Count),
    assertion(Count >= 18).

test(a_mismatch_shrinks_to_a_small_program) :-
    quick([subject(unchecked)], Settings),
    fuzz_program(Settings, 2, _, found(Case, _)),
    Case = case(_, Lower, Upper, [_]),
    aggregate_all(count, sub_term(_, Lower-Upper), Nodes),
    assertion(Nodes =< 50),
    assertion(check_case(unchecked, Case, _, mismatch(_, _, _, _))).

test(a_seed_fixes_the_case, First =@= Second) :-
    quick([], Settings),
    random_case(Settings, 5, First),
    random_case(Settings, 6, Other),
    assertion(First \=@= Other),
    random_case(Settings, 5, Second).

test(seeds_reach_every_setting,
     Seen == [choices(fast), choices(restless), choices(timed), on_cycle(error), on_cycle(warn), scope(global)]) :-
    settings([scope(both), on_cycle('fail,error,warn')], Settings),
    findall(Item,
            ( between(1, 100, Seed),
              set_random(seed(Seed)),
              random_setting(Settings, true, [], setting(_, _, Options, Harness)),
              ( member(Item, Options) ; member(Item, Harness) ) ),
            All),
    sort(All, Seen).

test(a_report_can_be_replayed, Read =@= Case) :-
    quick([queries(5)], Settings),
    random_case(Settings, 3, Case),
    setup_call_cleanup(tmp_file_stream(text, File, Out),
                       ( call_cleanup(write_report(Out, 3, Case, mismatch(answers, none, [], [])), close(Out)),
                         read_case(File, Read) ),
                       delete_file(File)).

test(a_lost_result_is_a_finding, Replies == [result(t, none), lost, lost, crash]) :-
    maplist(reply, ["result(7, t, none).", "result(8, t, none).", "woken result(7, t, none).", ""], Replies).

test(shapes_that_the_compiler_gets_wrong_are_refused_on_request,
     forall(member(Clause, [ (p(A, B) :- A = f(B, C), B = g(C)),
                             (p(A, B, f(C, B)) :- D = _, q(A, D, C, D)) ]))) :-
    admissible(any, Clause),
    \+ admissible(avoided, Clause).

test(fast_code_runs_after_a_program_with_global_scope, true(After-Before >= 10)) :-
    quick([scope(global)], Global),
    quick([], Any),
    forall(between(9001, 9003, Seed), fuzz_program(Global, Seed, _, none)),
    flag(safe_unify_sessions, Before, Before),
    forall(between(9004, 9033, Seed), fuzz_program(Any, Seed, _, none)),
    flag(safe_unify_sessions, After, After).

:- end_tests(fuzz).
