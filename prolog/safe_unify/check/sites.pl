:- module(safe_unify_sites,
          [ file_sites/3,               % +File, -Sites, +Options
            read_program/3,             % +Spec, +Options, -Program
            program_entries/3,          % +Program, +Options, -Entries
            any_entries/3,              % +Program, +Keys, -Entries
            defines_entry/2,            % +Program, +Head
            cycle_mode/3,               % +Program, +Options, -Mode
            program_verdicts/5,         % +Program, +Entries, +Mode, +Extra, -Verdicts
            merge_verdicts/3,           % +Purpose, +Verdicts, -Merged
            located_sites/4,            % +Program, +Entries, +Mode, -Sites
            raise_first_error/1         % +Program
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [convlist/3, foldl/4, maplist/2, maplist/3]).
:- use_module(library(assoc), [assoc_to_keys/2, get_assoc/3]).
:- use_module(library(error)).
:- use_module(library(lists), [append/3, member/2, nth0/3]).
:- use_module(library(option), [option/2, option/3]).
:- use_module(library(pairs), [group_pairs_by_key/2, pairs_values/2]).
:- use_module('../guard/options', [must_be_sound_options/1]).
:- use_module('../fast/planner', [program_sites/5]).
:- use_module('../source/source_clauses', [path_span/4]).
:- use_module('../source/source_messages', []).
:- use_module('../source/source_program').
:- use_module('../source/source_text').

/** <module> Where the checks of a source file are

Asks the planner, which also drives the rewriting, and maps its verdicts back to the text.
*/

%!  file_sites(+File, -Sites:list, +Options:list) is det.
%
%   Does the work of occur_check_sites/3.

file_sites(Spec, Sites, Options) :-
    read_program(Spec, Options, Program),
    raise_first_error(Program),
    program_entries(Program, Options, Entries),
    cycle_mode(Program, Options, Mode),
    located_sites(Program, Entries, Mode, Located),
    maplist(public_site, Located, Sites).

public_site(Site, site(Site.file:Site.line, Site.predicate, Site.verdict)).

%!  read_program(+Spec, +Options, -Program) is det.
%
%   Checks Options, which are those of occur_check_sites/3, and reads the file Spec.

read_program(Spec, Options, Program) :-
    must_be(list, Options),
    maplist(must_be_option, Options),
    must_be(ground, Spec),
    (   absolute_file_name(Spec, File, [ extensions([pl, prolog, '']), access(exist),
                                         file_errors(fail), solutions(all)
                                       ]),
        exists_file(File)
    ->  option(encoding(Encoding), Options, utf8),
        source_program(File, Encoding, Program)
    ;   existence_error(source_sink, Spec)
    ).

must_be_option(encoding(Encoding)) => must_be(encoding, Encoding).
must_be_option(Option), ( var(Option) ; Option = entry(_) ; Option = on_cycle(_) ) =>
    must_be_sound_options([Option]).
must_be_option(Option) =>
    throw(error(domain_error(occur_check_option, Option),
                context(_, 'the options are entry/1, on_cycle/1 and encoding/1'))).

%!  raise_first_error(+Program) is det.
%
%   @error for the first part of Program's text that could not be read.

raise_first_error(Program) :-
    (   memberchk(problem(error, File:Line:Column, Problem), Program.problems)
    ->  Before is Column - 1,
        problem_error(Problem, Formal),
        throw(error(Formal, file(File, Line, Before, 0)))
    ;   true
    ).

problem_error(syntax_error(Message), syntax_error(Message)) :- !.
problem_error(bad_clause(Formal), Formal) :- !.
problem_error(missing_file(Spec), existence_error(source_sink, Spec)) :- !.
problem_error(unknown_encoding(Encoding), domain_error(encoding, Encoding)) :- !.
problem_error(Problem, syntax_error(safe_unify(Problem))).

%!  program_entries(+Program, +Options, -Entries:list) is det.
%
%   Entries are those of Options and of the file's own directive, or else any call from outside.
%   Dynamic and multifile clauses can always be run by any call.

program_entries(Program, Options, Entries) :-
    append(Options, Program.options, All),
    findall(Head, member(entry(Head), All), Heads),
    public_predicates(Program, Public),
    (   Heads == []
    ->  any_entries(Program, Public, Entries)
    ;   maplist(program_entry(Program), Heads, Declared),
        findall(Key, ( member(Key, Public), \+ written_name(Key, Key) ), Open),
        any_entries(Program, Open, Always),
        append(Declared, Always, Entries)
    ).

program_entry(Program, Qualified, Program.module:Head) :-
    must_be_option(entry(Qualified)),
    strip_module(Qualified, _, Head),
    (   defines_entry(Program, Head)
    ->  true
    ;   functor(Head, Name, Arity, _),
        format(atom(Remedy), 'an entry must name a predicate that ~w defines', [Program.file]),
        throw(error(existence_error(entry_predicate, Name/Arity), context(_, Remedy)))
    ).

%!  defines_entry(+Program, +Head) is semidet.

defines_entry(Program, Qualified) :-
    strip_module(Qualified, _, Head),
    functor(Head, Name, Arity, _),
    (   get_assoc(Name/Arity, Program.predicates, _)
    ->  true
    ;   get_assoc((dynamic)-Name/Arity, Program.declared, _)
    ->  true
    ;   get_assoc((multifile)-Name/Arity, Program.declared, _)
    ).

%!  any_entries(+Program, +Keys, -Entries) is det.
%
%   Entries stand for every call of the predicates Keys.

any_entries(Program, Keys, Entries) :-
    maplist(any_entry(Program.module), Keys, Entries).

any_entry(Module, Name/Arity, Module:Head) :-
    length(Arguments, Arity),
    maplist(=(any), Arguments),
    Head =.. [Name|Arguments].

%!  cycle_mode(+Program, +Options, -Mode) is det.

cycle_mode(Program, Options, Mode) :-
    (   option(on_cycle(Mode), Options)
    ->  true
    ;   memberchk(on_cycle(Mode), Program.options)
    ->  must_be_option(on_cycle(Mode))
    ;   Mode = fail
    ).

%!  program_verdicts(+Program, +Entries, +Mode, +Extra, -Verdicts) is det.
%
%   Verdicts lists `at(Name/Arity, ClauseNumber, Path)-(Verdict-Chain)` for each site of Program
%   and each way that Entries reach it, and for the other sites of the predicates Extra.

program_verdicts(Program, Entries, Mode, Extra, Verdicts) :-
    Module = Program.module,
    findall(Module:Key, member(Key, Extra), Qualified),
    program_sites(describe_source(Program), Entries, Mode, Qualified, Sites),
    convlist(own_site(Module, Program.predicates), Sites, Verdicts).

own_site(Module, Predicates, site(Module:Key, Number, Path, Verdict, Chain),
         at(Key, Number, Path)-(Verdict-Chain)) :-
    get_assoc(Key, Predicates, _).

%!  merge_verdicts(+Purpose, +Verdicts, -Merged) is det.
%
%   Merged is ordered, and has one of Verdicts for each site: kept before safe before unreachable.
%   Among kept ones, the Purpose `report` takes the reason nearest to the site, and `export` the
%   one that asks for most checks.

merge_verdicts(Purpose, Verdicts, Merged) :-
    keysort(Verdicts, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(merge_group(Purpose), Groups, Merged).

merge_group(Purpose, Site-[First|Others], Site-Merged) :-
    foldl(merge_two(Purpose), Others, First, Merged).

merge_two(Purpose, Verdict1-Chain1, Verdict0-Chain0, Verdict-Chain) :-
    rank(Purpose, Verdict0, Rank0), length(Chain0, Length0),
    rank(Purpose, Verdict1, Rank1), length(Chain1, Length1),
    (   Rank1-Length0 @> Rank0-Length1
    ->  Best-Chain = Verdict1-Chain1
    ;   Best-Chain = Verdict0-Chain0
    ),
    (   Verdict0 = kept(may_share(Variables0)),
        Verdict1 = kept(may_share(Variables1))
    ->  append(Variables0, Variables1, Both),
        sort(Both, Variables),
        Verdict = kept(may_share(Variables))
    ;   Verdict = Best
    ).

rank(_, unreachable, Rank) => Rank = 0.
rank(_, safe(_), Rank) => Rank = 1.
rank(Purpose, kept(Reason), Rank) =>
    functor(Reason, Name, _),
    reasons(Purpose, Names),
    (   nth0(Index, Names, Name)
    ->  Rank is Index + 2
    ;   Rank = 10
    ).

reasons(report, [after_unknown_goal, budget, in_callee, always_cyclic, may_share]).
reasons(export, [may_share, always_cyclic, in_callee]).

%!  located_sites(+Program, +Entries, +Mode, -Sites:list(dict)) is det.
%
%   Sites are in source order. Their keys are `file`, `line`, `column`, `width` (of the site's
%   text), `source` (the line's text), `predicate`, `verdict`, `chain` and `at`.

located_sites(Program, Entries, Mode, Sites) :-
    assoc_to_keys(Program.predicates, Keys),
    program_verdicts(Program, Entries, Mode, Keys, All),
    merge_verdicts(report, All, Verdicts),
    findall(File-Lines,
            ( member(encodings(File, Encodings), Program.items),
              source_text(File, Encodings, Text),
              text_lines(Text, Lines)
            ),
            Texts),
    convlist(locate(Program, Texts), Verdicts, Keyed),
    keysort(Keyed, Sorted),
    pairs_values(Sorted, Sites).

locate(Program, Texts, At-(Verdict0-Chain0), (Order-From-Path)-Site) :-
    At = at(Key, Number, Path),
    Key \== '<directive>'/0,
    program_clause(Program, Key, Number, clause(Clause, Positions, Origin, Order)),
    Origin = origin(File, ClauseLine, _, Names, _),
    memberchk(File-Lines, Texts),
    path_span(Path, Positions, From, To),
    offset_location(Lines, ClauseLine, From, Line, Column),
    line_text(Lines, Line, Source),
    Width is To - From,
    written_name(Key, Predicate),
    named_verdict(Verdict0, Clause, Names, Verdict),
    maplist(written_call(Program), Chain0, Chain),
    Site = site{file:File, line:Line, column:Column, width:Width, source:Source,
                predicate:Predicate, verdict:Verdict, chain:Chain, at:At}.

named_verdict(kept(Reason0), Clause, Names, kept(Reason)) :-
    ( Reason0 = may_share(Indices) ; Reason0 = always_cyclic(Indices) ),
    !,
    term_variables(Clause, Variables),
    sort(Indices, InOrder),
    maplist(variable_name(Variables, Names), InOrder, Written),
    functor(Reason0, Kind, 1),
    Reason =.. [Kind, Written].
named_verdict(Verdict, _, _, Verdict).

variable_name(Variables, Names, Index, Name) :-
    nth0(Index, Variables, Variable),
    (   member(Name = Named, Names),
        Named == Variable
    ->  true
    ;   Name = '_'
    ).

written_call(Program, Module:Stored, Call) :-
    (   Module == Program.module
    ->  written_head(Program, Stored, Call)
    ;   Call = Module:Stored
    ).
