:- module(test_fuzz, []).
:- use_module(library(aggregate)).
:- use_module(library(debug)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(plunit)).
:- use_module(fuzz/compare).
:- use_module(fuzz/fuzz).
:- use_module(fuzz/programs).
:- use_module(fuzz/report).

% Runs the programs with seeds 1 to Count and prints any mismatch.
campaign(Count, Tallies, Mismatching) :-
    findall(Seed-Tally-Finding,
            ( between(1, Count, Seed), fuzz_program(sound, Seed, 60, Tally, Finding) ),
            Results),
    findall(Tally, member(_-Tally-_, Results), Tallies),
    findall(Seed,
            ( member(Seed-_-found(Case, Mismatch), Results),
              write_report(user_error, Seed, Case, Mismatch) ),
            Mismatching).

total(Index, Tallies, Total) :-
    aggregate_all(sum(Count), ( member(Tally, Tallies), arg(Index, Tally, Count) ), Total).

:- begin_tests(fuzz).

test(sound_programs_agree_with_the_flag, Mismatching == []) :-
    campaign(250, Tallies, Mismatching),
    total(1, Tallies, Compared),
    total(2, Tallies, Answered),
    total(3, Tallies, NeedingChecks),
    assertion(Compared > 10000),
    assertion(Answered > Compared * 0.5),
    assertion(NeedingChecks > Compared * 0.3).

test(plain_prolog_is_caught_in_most_programs) :-
    aggregate_all(count,
                  ( between(1, 20, Seed),
                    random_case(Seed, 60, Case),
                    check_case(unchecked, Case, _, mismatch(_, _, _, _)) ),
                  Caught),
    assertion(Caught >= 18).

test(a_mismatch_shrinks_to_a_small_program) :-
    fuzz_program(unchecked, 1, 60, _, found(Case, _)),
    Case = case(_, Lower, Upper, [_]),
    aggregate_all(count, sub_term(_, Lower-Upper), Nodes),
    assertion(Nodes =< 50),
    assertion(check_case(unchecked, Case, _, mismatch(_, _, _, _))).

test(a_seed_fixes_the_case, First =@= Second) :-
    random_case(5, 60, First),
    random_case(6, 60, Other),
    assertion(First \=@= Other),
    random_case(5, 60, Second).

test(a_report_can_be_replayed, Read =@= Case) :-
    random_case(3, 5, Case),
    setup_call_cleanup(tmp_file_stream(text, File, Out),
                       ( call_cleanup(write_report(Out, 3, Case, mismatch(answers, none, [], [])), close(Out)),
                         read_case(File, Read) ),
                       delete_file(File)).

test(shapes_that_the_compiler_gets_wrong_are_refused,
     forall(member(Clause, [ (p(A, B) :- A = f(B, C), B = g(C)),
                             (p(A, B, f(C, B)) :- D = _, q(A, D, C, D)) ]))) :-
    \+ admissible(Clause).

:- end_tests(fuzz).
