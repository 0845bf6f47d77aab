:- module(fuzz_compare, [check_case/4, is_settled_by_flag/2]).

/** <module> Running the queries of a case both ways and comparing their traces */

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(observe).
:- use_module(oracle).
:- use_module(programs).
:- use_module(settings).
:- use_module(sources).

:- meta_predicate with_steady_handlers(+, 0), while_patient(+, 0).

oracle_patience(8).                     % seconds, after which the other queries of a program are left out
sampling(8).                            % one query in so many is asked whether it needs a check

%!  check_case(+Subject, +Case, -Tally, -Verdict) is det.
%
%   Compares the role Subject with the oracle. Verdict is `agree`, `invalid` if
%   plain Prolog cannot load the case, or mismatch(Kind, Query, Expected, Seen)
%   for the first query that differs. Tally is tally(Compared, Answered,
%   Decisive, Arbitrated, Fast): how many queries were compared, had an answer, met a
%   check that fired, were settled by the flag, and left a version behind. Decisive is estimated
%   from a sample.

check_case(Subject, Case, Tally, Verdict) :-
    duplicate_term(tally(0, 0, 0, 0, 0), Tally),
    with_loaded(oracle, Case, Oracle,
                (   Oracle = loaded(_, _, _, [])
                ->  with_loaded(Subject, Case, Tested,
                                with_steady_handlers(Case,
                                    with_watchdog(verdict(Subject, Case, Oracle, Tested, Tally, Verdict))))
                ;   Verdict = invalid
                )).

verdict(_, Case, _, loaded(_, _, _, [Complaint|_]), _, Verdict) :-
    !,
    with_loaded(unchecked, Case, loaded(_, _, _, Plain), true),
    (   Plain == []
    ->  format(string(Text), "~q", [Complaint]),
        Verdict = mismatch(load, none, [], Text)
    ;   Verdict = invalid
    ).
verdict(Subject, Case, Oracle, Tested, Tally, Verdict) :-
    Case = case(Setting, _, _, Queries),
    Setting = setting(_, _, Options, _),
    ( memberchk(on_cycle(error), Options) -> Flag = error ; Flag = true ),
    Spent = seconds(0),
    (   member(Query, Queries),
        while_patient(Spent, expect(Tally, Oracle, Flag, Query, RawExpected)),
        observe_tested(subject, Tested, Query, RawSeen),
        ( has_version(Tested) -> add(5, Tally, 1) ; true ),
        \+ is_plainly_right(RawExpected, RawSeen),
        normal_trace(oracle, RawExpected, Expected),
        ( is_conclusive(Expected) -> true ; add(1, Tally, -1), fail ),
        Run = run(Case, Oracle, Flag, Query, Expected),
        differs(Run, RawSeen, Kind, Seen),
        (   % What has no copy keeps the fault, and no clause alone shows whether it splits a variable.
            (   avoids_compiler_faults(Setting)
            ;   Setting = setting(_, plain, _, _)
            ;   mentions(Case, [prolog_current_frame])
            )
        ->  observe_tested(subject_without_last_calls, Tested, Query, Again),
            differs(Run, Again, _, _)
        ;   true
        ),
        ( Subject == sound, is_settled_by_flag(Run, Seen) -> add(4, Tally, 1), fail ; true )
    ->  Verdict = mismatch(Kind, Query, Expected, Seen)
    ;   Verdict = agree
    ).

has_version(loaded(Module, _, _, _)) :-
    member(Kind, [unflagged(_, version(_, _)), unflagged(_, finishing(_, _)), flagged(version(_, _))]),
    safe_unify_generated:generated(_, Module, Kind, _),
    !.

is_conclusive(Trace) :-
    \+ ends(Trace, runaway),
    % A limit that strikes inside tabling can leave a table that the oracle then waits for.
    \+ ends(Trace, raised(existence_error(reset, _))).

% A program on which the oracle is slow would pass for one that hangs. The subject's time does not count.
while_patient(Spent, Goal) :-
    arg(1, Spent, Before),
    oracle_patience(Most),
    Before < Most,
    Start is cputime,
    call_cleanup(once(Goal), ( Now is Before+cputime-Start, nb_setarg(1, Spent, Now) )).

% Fails if the oracle does not come to an end.
expect(Tally, Oracle, Flag, Query, Raw) :-
    sampling(Every),
    arg(1, Tally, Compared),
    Observe = observe_raw(oracle, Oracle, Flag, Query, Raw),
    (   Compared mod Every =:= Every // 2
    ->  checks_in(Observe, Checks)
    ;   call(Observe),
        Checks = unknown
    ),
    is_conclusive(Raw),
    add(1, Tally, 1),
    ( Raw = trace([_|_], _, _, _) -> add(2, Tally, 1) ; true ),
    (   ( Checks == fired ; Checks == none, ends(Raw, raised(occurs_check)) )
    ->  add(3, Tally, Every)
    ;   true
    ).

observe_tested(Who, Tested, Query, Raw) :-
    Tested = loaded(_, _, Needed, _),
    ( Needed == any -> arg(1, Query, Flag) ; Flag = Needed ),
    observe_raw(Who, Tested, Flag, Query, Raw).

is_plainly_right(Expected, Seen) :-
    \+ difference(Expected, Seen, _).

differs(Run, Raw, Kind, Seen) :-
    Run = run(_, _, _, _, Expected),
    normal_trace(subject, Raw, Seen),
    difference(Expected, Seen, Kind),
    \+ raised_in_time(Run, Seen).

ends(trace(_, Ending, _, _), Ending).

%!  is_settled_by_flag(+Run, +Seen) is semidet.
%
%   The oracle is not the system in all: not in the order in which one unification binds its variables,
%   nor in what an expansion makes of a goal. There the contract is the flag. It has no say on a cyclic
%   term, nor on a program that the compiler gets wrong.

is_settled_by_flag(run(Case, _, Flag, Query, _), Seen) :-
    Case = case(_, Lower, Upper, _),
    \+ ( ( member(Clause, Lower) ; member(Clause, Upper) ), is_compiled_wrongly(Clause) ),
    with_loaded(flag, Case, Plain,
                observe(subject_without_last_calls, Plain, Flag, Query, Flagged)),
    (   difference(Flagged, Seen, Kind)
    ->  % The contract lists these faults of the flag.
        Kind-Flagged =@= cyclic_in_oracle_too-Seen,
        mentions(Case, [subsumes_term, shift, shift_for_copy])
    ;   true
    ).

mentions(case(_, Lower, Upper, _), Names) :-
    sub_term(Goal, Lower-Upper),
    compound(Goal),
    compound_name_arity(Goal, Name, _),
    memberchk(Name, Names),
    !.

% The collector undoes bindings that only a cleanup handler can see, and runs when it will.
with_steady_handlers(Case, Goal) :-
    (   mentions(Case, [call_cleanup, setup_call_cleanup, setup_call_catcher_cleanup])
    ->  setup_call_cleanup(set_prolog_flag(gc, false), Goal, set_prolog_flag(gc, true))
    ;   call(Goal)
    ).

add(Index, Tally, Amount) :-
    arg(Index, Tally, Count0),
    Count is Count0 + Amount,
    nb_setarg(Index, Tally, Count).

difference(trace(Answers0, Ending0, Output0, Database0), trace(Answers, Ending, Output, Database), Kind) :-
    (   ( memberchk(cyclic, [Ending|Answers]) ; Database == cyclic )
    ->  (   memberchk(cyclic, [Ending0, Database0|Answers0])
        ->  Kind = cyclic_in_oracle_too
        ;   Kind = cyclic
        )
    ;   memberchk(flag_changed(_), [Ending|Answers])
    ->  Kind = flag
    ;   Ending == runaway
    ->  Kind = runaway
    ;   Ending \=@= Ending0,
        memberchk(raised(_), [Ending, Ending0])
    ->  Kind = exception
    ;   Answers-Ending \=@= Answers0-Ending0
    ->  Kind = answers
    ;   Output \== Output0
    ->  Kind = output
    ;   Database \=@= Database0
    ->  Kind = database
    ).

% The flag raises as soon as one argument of a head closes a cycle, even if the
% next would clash. The contract asks for an error only if none clashes, so the
% error may come anywhere up to where it must.
raised_in_time(run(Case, Oracle, error, Query, Expected), Seen) :-
    with_eager_heads(observe(oracle, Oracle, error, Query, Earliest)),
    ends(Earliest, raised(occurs_check)),
    begins(Earliest, Seen),
    (   hides_heads(Case)
    ->  observe(oracle, Oracle, true, Query, Bound)
    ;   Bound = Expected
    ),
    (   ends(Bound, runaway)
    ;   \+ difference(Bound, Seen, _)
    ;   ends(Seen, raised(occurs_check)),
        begins(Seen, Bound)
    ),
    !.

% The oracle leaves the heads of libraries and of compiled lambdas to the flag, and so those of
% the database, which built-ins unify too.
hides_heads(case(_, Lower, Upper, _)) :-
    sub_term(Goal, Lower-Upper),
    compound(Goal),
    functor(Goal, Name, Arity),
    (   memberchk(Name, [fact, item, stored_rule, >>])
    ;   Goal \= _:_,
        current_predicate(fuzz_libraries:Name/Arity),
        predicate_property(fuzz_libraries:Goal, imported_from(Library)),
        module_property(Library, class(library))
    ),
    !.

begins(trace(Early, _, EarlyOutput, _), trace(Answers, _, Output, _)) :-
    same_length(Early, Prefix),
    append(Prefix, _, Answers),
    Early =@= Prefix,
    before_unwinding(EarlyOutput, Before),
    sub_atom(Output, 0, _, _, Before).

before_unwinding(Output, Before) :-
    (   atom_concat(Shorter, cleaned, Output)
    ->  before_unwinding(Shorter, Before)
    ;   sub_atom(Output, Start, _, _, <),
        sub_atom(Output, Start, _, 0, Handled),
        atom_concat(<, Rest, Handled),
        split_string(Rest, "<>", "", Parts),
        memberchk(Parts, [[_], [_, ""]])
    ->  sub_atom(Output, 0, Start, _, Shorter),
        before_unwinding(Shorter, Before)
    ;   Before = Output
    ).
