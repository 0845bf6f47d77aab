:- module(safe_unify_planner,
          [ ask_core/5,                 % +Session, +Options, :Describe, +Question, -Reply
            program_sites/4,            % :Describe, +Entries, +OnCycle, -Sites
            program_sites/5,            % :Describe, +Entries, +OnCycle, +Others, -Sites
            paper_proof/4,              % :Ask, +OnCycle, +Entry, -Result
            new_session/1               % -Session
          ]).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../host/lists').
:- autoload('../paper/paper_modings', [occur_check_free/3]).
:- autoload(library(apply), [maplist/3, partition/4]).

/** <module> Put questions to the analysis in the Rust core

The core asks for the predicates it lacks. `call(Describe, Module:Name/Arity, Description)`
answers, in the terms of describe.pl.
It must never generate or run code, as reports use it too.
*/

:- meta_predicate
    ask_core(+, +, 2, +, -),
    paper_proof(2, +, +, -),
    program_sites(2, +, +, -),
    program_sites(2, +, +, +, -).

%!  new_session(-Session:integer) is det.
%
%   A session keeps descriptions and results in the core until core_forget/1.

new_session(Session) :-
    must_have_core,
    flag(safe_unify_sessions, Session, Session+1).

%!  ask_core(+Session, +Options, :Describe, +Question, -Reply) is det.
%
%   The options, questions and replies are those of `Planner` in src/plan/mod.rs.

ask_core(Session, Options, Describe, Question, Reply) :-
    ask_core(Session, Options, Describe, [], Question, Reply).

ask_core(Session, Options, Describe, Definitions, Question, Reply) :-
    core_plan(Session, request(Options, Definitions, Question), Answer),
    (   Answer = need(Indicators)
    ->  definitions(Indicators, Describe, Next),
        ask_core(Session, Options, Describe, Next, Question, Reply)
    ;   Reply = Answer
    ).

definitions([], _, []).
definitions([Indicator|Indicators], Describe, [Indicator-Description|Definitions]) :-
    (   call(Describe, Indicator, Known)
    ->  Description = Known
    ;   Description = unknown
    ),
    definitions(Indicators, Describe, Definitions).

%!  paper_proof(:Ask, +OnCycle, +Entry, -Result:atom) is semidet.
%
%   The analysis keeps a check for Entry, but a result of the paper shows that none is needed.
%   A weak result will not do for errors: the flag may meet a cycle before the clash.

paper_proof(Ask, OnCycle, Module:Head, Result) :-
    call(Ask, definite(Module:Head), definite(Name, Needed, Clauses)),
    Head =.. [_|Instances],
    worst_cases(Instances, _Shared, Arguments),
    Query =.. [Name|Arguments],
    catch(occur_check_free(Clauses, Query, proof(Found, Strength, Rules)),
          error(Formal, Context),
          ( \+ memberchk(Formal, [resource_error(_), domain_error(clause, _)]), throw(error(Formal, Context)) )),
    ( OnCycle \== error ; Strength == strong ),
    memberchk(Rules, [any, Needed]),
    !,
    functor(Found, Result, _).

worst_cases([], _, []).
worst_cases([Instance|Instances], Shared, [Term|Terms]) :-
    worst_case(Shared, Instance, Term),
    worst_cases(Instances, Shared, Terms).

% The paper's conditions on a query ask only where its variables occur and repeat.
worst_case(_, ground, constant).
worst_case(_, fresh, _).
worst_case(_, linear, _).
worst_case(Shared, any, Shared-Shared).

%!  program_sites(:Describe, +Entries, +OnCycle, -Sites) is det.
%!  program_sites(:Describe, +Entries, +OnCycle, +Others, -Sites) is det.
%
%   Entries are terms Module:Head with the arguments `ground`, `fresh`, `linear` or `any`. Others
%   are indicators of predicates to report on even if no entry reaches them. Sites has a term
%   `site(Module:Name/Arity, ClauseNumber, Path, Verdict, Chain)` for each site and each call
%   pattern that reaches it. Path lists the argument positions from the clause term to the site,
%   and Chain the calls from the entry down. Verdict is `unreachable`, `safe(Proof)` or
%   `kept(Reason)`, where Reason is one of:
%
%     - may_share(Variables), always_cyclic(Variables): positions in term_variables/2 of the
%       clause, from 0.
%     - unknown_goal(Name/Arity): the goal runs under the flag.
%     - after_unknown_goal(Name/Arity): unknown code can reach the variables, as through that goal.
%     - in_callee(Name/Arity): a predicate of another module keeps a check.
%     - budget(Which).

program_sites(Describe, Entries, OnCycle, Sites) :-
    program_sites(Describe, Entries, OnCycle, [], Sites).

program_sites(Describe, Entries, OnCycle, Others, Sites) :-
    setup_call_cleanup(
        new_session(Session),
        best_sites(ask_core(Session, options(OnCycle, report), Describe),
                   OnCycle, Entries, Others, Sites),
        core_forget(Session)).

best_sites(Ask, OnCycle, Entries, Others, Sites) :-
    call(Ask, sites(Entries, Others), sites(Analysed)),
    findall(Entry-Proof,
            ( member(Entry, Entries),
              paper_proof(Ask, OnCycle, Entry, Proof)
            ),
            Proved),
    (   Proved == []
    ->  Sites = Analysed
    ;   partition(is_key_of(Proved), Entries, _, Unproved),
        call(Ask, sites(Unproved, Others), sites(Rest)),
        findall(Site,
                ( bagof(Entry, member(Entry-Proof, Proved), Alike),
                  call(Ask, sites(Alike, Others), sites(Own)),
                  maplist(proved_site(Proof), Own, Safe),
                  member(Site, Safe)
                ),
                ByPaper),
        append(ByPaper, Rest, Sites)
    ).

is_key_of(Pairs, Key) :-
    memberchk(Key-_, Pairs).

proved_site(Proof, site(Indicator, Clause, Path, Verdict0, Chain),
            site(Indicator, Clause, Path, Verdict, Chain)) :-
    (   Verdict0 = kept(_)
    ->  Verdict = safe(paper(Proof))
    ;   Verdict = Verdict0
    ).
