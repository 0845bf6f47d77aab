:- module(fuzz_compare, [check_case/4]).

/** <module> Running the queries of a case both ways and comparing their traces */

:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(observe).
:- use_module(oracle).
:- use_module(settings).
:- use_module(sources).

sampling(8).                            % one query in so many also runs without checks

%!  check_case(+Subject, +Case, -Tally, -Verdict) is det.
%
%   Compares the role Subject with the oracle. Verdict is `agree`, `invalid` if
%   plain Prolog cannot load the case, or mismatch(Kind, Query, Expected, Seen)
%   for the first query that differs. Tally is tally(Compared, Answered,
%   Decisive): how many queries were compared, had an answer, and go
%   otherwise in plain Prolog. The last is estimated from a sample.

check_case(Subject, Case, Tally, Verdict) :-
    duplicate_term(tally(0, 0, 0), Tally),
    with_loaded(oracle, Case, Oracle,
                (   Oracle = loaded(_, _, _, [])
                ->  with_loaded(Subject, Case, Tested, with_watchdog(verdict(Case, Oracle, Tested, Tally, Verdict)))
                ;   Verdict = invalid
                )).

verdict(Case, _, loaded(_, _, _, [Complaint|_]), _, Verdict) :-
    !,
    with_loaded(unchecked, Case, loaded(_, _, _, Plain), true),
    (   Plain == []
    ->  format(string(Text), "~q", [Complaint]),
        Verdict = mismatch(load, none, [], Text)
    ;   Verdict = invalid
    ).
verdict(Case, Oracle, Tested, Tally, Verdict) :-
    Case = case(Setting, _, _, Queries),
    Setting = setting(_, _, Options, _),
    ( memberchk(on_cycle(error), Options) -> Flag = error ; Flag = true ),
    (   member(Query, Queries),
        observe(oracle, Oracle, Flag, Query, Expected),
        is_conclusive(Expected),
        count(Tally, Oracle, Query, Expected),
        Run = run(Case, Oracle, Flag, Query, Expected),
        differs(subject, Tested, Run, Kind, Seen),
        (   avoids_compiler_faults(Setting)     % no clause alone shows whether it splits a variable
        ->  differs(subject_without_last_calls, Tested, Run, _, _)
        ;   true
        )
    ->  Verdict = mismatch(Kind, Query, Expected, Seen)
    ;   Verdict = agree
    ).

is_conclusive(Trace) :-
    \+ ends(Trace, runaway),
    % A limit that strikes inside tabling can leave a table that the oracle then waits for.
    \+ ends(Trace, raised(existence_error(reset, _))).

differs(Who, Tested, Run, Kind, Seen) :-
    Run = run(_, _, _, Query, Expected),
    Tested = loaded(_, _, Needed, _),
    ( Needed == any -> arg(1, Query, Flag) ; Flag = Needed ),
    observe(Who, Tested, Flag, Query, Seen),
    difference(Expected, Seen, Kind),
    \+ raised_in_time(Run, Seen).

ends(trace(_, Ending, _, _), Ending).

count(Tally, Oracle, Query, Expected) :-
    add(1, Tally, 1),
    ( Expected = trace([_|_], _, _, _) -> add(2, Tally, 1) ; true ),
    sampling(Every),
    (   arg(1, Tally, Compared),
        Compared mod Every =:= Every // 2,
        observe(unchecked, Oracle, false, Query, Unchecked),
        Unchecked \=@= Expected
    ->  add(3, Tally, Every)
    ;   true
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
