:- module(safe_unify_sites,
          [ file_sites/3,               % +File, -Sites, +Options
            read_program/3,             % +Spec, +Options, -Program
            read_files/3,               % +Files, +Options, -Program
            source_file_path/2,         % +Spec, -File
            program_entries/3,          % +Program, +Options, -Entries
            declared_entries/3,         % +Program, +Options, -Entries
            any_entries/3,              % +Unit, +Keys, -Entries
            defines_entry/2,            % +Program, +Head
            cycle_mode/3,               % +Program, +Options, -Mode
            program_verdicts/5,         % +Program, +Entries, +Mode, +Extra, -Verdicts
            merge_verdicts/3,           % +Purpose, +Verdicts, -Merged
            located_sites/4,            % +Program, +Entries, +Mode, -Sites
            reported_unit/2,            % +Program, -Unit
            reported_keys/2,            % +Program, -Keys
            raise_first_error/1         % +Program
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [convlist/3, exclude/3, foldl/4, include/3, maplist/2, maplist/3]).
:- use_module(library(assoc), [gen_assoc/3, get_assoc/3, list_to_assoc/2]).
:- use_module(library(error)).
:- use_module(library(lists), [append/2, append/3, last/2, member/2, nth0/3]).
:- use_module(library(option), [option/2]).
:- use_module(library(pairs), [group_pairs_by_key/2, pairs_values/2]).
:- use_module('../guard/options', [must_be_sound_options/1]).
:- use_module('../fast/planner', [program_sites/5]).
:- use_module('../source/source_clauses', [head_key/2, path_span/4]).
:- use_module('../source/source_messages', []).
:- use_module('../source/source_program').
:- use_module('../source/source_text').
:- autoload('../source/source_expansions', [load_expansions/1]).

/** <module> Where the checks of a source file are

Asks the planner, which also drives the rewriting, and maps its verdicts back to the text. It must
never decide a verdict itself. A site is `at(Module:Name/Arity, ClauseNumber, Path)`.
*/

%!  file_sites(+File, -Sites:list, +Options:list) is det.
%
%   Does the work of occur_check_sites/3.

file_sites(Spec, Sites, Options) :-
    read_program(Spec, Options, Whole),
    Program = Whole.put(reported, [Whole.module]),
    raise_first_error(Program),
    program_entries(Program, Options, Entries),
    cycle_mode(Program, Options, Mode),
    located_sites(Program, Entries, Mode, Located),
    maplist(public_site, Located, Sites).

public_site(Site, site(Site.file:Site.line, Site.predicate, Site.verdict)).

%!  read_program(+Spec, +Options, -Program) is det.
%
%   Reads the file Spec with the Options of occur_check_sites/3.

read_program(Spec, Options, Program) :-
    must_be_options(Options),
    source_file_path(Spec, File),
    read_files([File], Options, Program).

%!  read_files(+Files, +Options, -Program) is det.
%
%   Program is as from source_program/3, with the key `reported`: the modules of Files, and those
%   that they load other than as libraries, if these can be read.

read_files(Files, Options, Program) :-
    must_be_options(Options),
    ( memberchk(load(true), Options) -> load_expansions(Files) ; true ),
    source_program(Files, Options, Read),
    findall(Module,
            ( program_unit(Read, Module, Unit),
              (   Unit.role == named
              ->  true
              ;   Unit.role == loaded,
                  \+ memberchk(problem(error, _, _), Unit.problems)
              )
            ),
            Reported),
    Program = Read.put(reported, Reported).

%!  source_file_path(+Spec, -File) is det.

source_file_path(Spec, File) :-
    must_be(ground, Spec),
    (   absolute_file_name(Spec, File, [ extensions([pl, prolog, '']), access(exist),
                                         file_errors(fail), solutions(all)
                                       ]),
        exists_file(File)
    ->  true
    ;   existence_error(source_sink, Spec)
    ).

must_be_options(Options) :-
    must_be(list, Options),
    maplist(must_be_option, Options).

must_be_option(encoding(Encoding)) => must_be(encoding, Encoding).
must_be_option(search_path(Alias, Directory)) => must_be(atom, Alias), must_be(ground, Directory).
must_be_option(extension(Extension)) => must_be(atom, Extension).
must_be_option(load(Load)) => must_be(boolean, Load).
must_be_option(Option), ( var(Option) ; Option = entry(_) ; Option = on_cycle(_) ) =>
    must_be_sound_options([Option]).
must_be_option(Option) =>
    throw(error(domain_error(occur_check_option, Option),
                context(_, 'the options are entry/1, on_cycle/1, encoding/1, search_path/2, \c
                            extension/1 and load/1'))).

%!  reported_unit(+Program, -Unit) is nondet.

reported_unit(Program, Unit) :-
    member(Module, Program.reported),
    program_unit(Program, Module, Unit).

%!  reported_keys(+Program, -Keys) is det.
%
%   Keys are the Module:Name/Arity of the predicates whose sites are reported.

reported_keys(Program, Keys) :-
    findall(Module:Key,
            ( reported_unit(Program, Unit),
              Module = Unit.module,
              gen_assoc(Key, Unit.predicates, _)
            ),
            Keys).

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
%   Entries are the declared ones, and any call from outside of each named file for which neither
%   Options nor the file itself declare one. Dynamic and multifile clauses can always be called.

program_entries(Program, Options, Entries) :-
    declared_entries(Program, Options, Declared),
    findall(Own,
            ( named_unit(Program, Unit),
              public_predicates(Unit, Public),
              (   ( memberchk(entry(_), Options) ; memberchk(entry(_), Unit.options) )
              ->  exclude(has_written_name, Public, Keys)
              ;   Keys = Public
              ),
              any_entries(Unit, Keys, Own)
            ),
            Lists),
    append([Declared|Lists], Entries).

has_written_name(Key) :-
    written_name(Key, Key).

named_unit(Program, Unit) :-
    program_unit(Program, _, Unit),
    Unit.role == named.

%!  declared_entries(+Program, +Options, -Entries:list) is det.
%
%   Entries are those of Options and of the named files' own directives, each as Module:Head.

declared_entries(Program, Options, Entries) :-
    findall(Entry,
            ( (   member(entry(Head), Options),
                  Unit = Program
              ;   named_unit(Program, Unit),
                  member(entry(Head), Unit.options)
              ),
              program_entry(Program, Unit, Head, Entry)
            ),
            Entries).

program_entry(Program, Unit, Head, Entry) :-
    must_be_option(entry(Head)),
    (   entry_home(Program, Head, Entry)
    *-> true
    ;   strip_module(Head, _, Plain),
        functor(Plain, Name, Arity, _),
        format(atom(Remedy), 'an entry must name a predicate that ~w defines', [Unit.file]),
        throw(error(existence_error(entry_predicate, Name/Arity), context(_, Remedy)))
    ).

% The module that the entry names, else each named one that defines it, else the one it comes from.
entry_home(Program, Qualified, Module:Head) :-
    strip_module(Qualified, _, Head),
    functor(Head, Name, Arity, _),
    (   Qualified = Module:_,
        program_unit(Program, Module, Unit),
        defines(Unit, Name/Arity)
    ->  true
    ;   named_unit(Program, Unit),
        defines(Unit, Name/Arity)
    *-> Module = Unit.module
    ;   named_unit(Program, Unit),
        resolve_predicate(Program, Unit.module:Name/Arity, Module:Name/Arity, _),
        program_unit(Program, Module, Home),
        defines(Home, Name/Arity)
    ->  true
    ).

%!  defines_entry(+Program, +Head) is semidet.

defines_entry(Program, Head) :-
    once(entry_home(Program, Head, _)).

%!  any_entries(+Unit, +Keys, -Entries) is det.
%
%   Entries stand for every call of the predicates Keys.

any_entries(Unit, Keys, Entries) :-
    maplist(any_entry(Unit.module), Keys, Entries).

any_entry(Module, Name/Arity, Module:Head) :-
    length(Arguments, Arity),
    maplist(=(any), Arguments),
    Head =.. [Name|Arguments].

%!  cycle_mode(+Program, +Options, -Mode) is det.
%
%   Mode is `error` or `fail`. The same checks run for `warn` as for `fail`.

cycle_mode(Program, Options, Mode) :-
    (   option(on_cycle(Action), Options)
    ->  true
    ;   memberchk(on_cycle(Action), Program.options)
    ->  must_be_option(on_cycle(Action))
    ;   Action = fail
    ),
    ( Action == error -> Mode = error ; Mode = fail ).

%!  program_verdicts(+Program, +Entries, +Mode, +Extra, -Verdicts) is det.
%
%   Verdicts lists `Site-(Verdict-Chain)` for each reported site of Program and each way that
%   Entries reach it, and for the other sites of the predicates Extra, each a Module:Name/Arity.

program_verdicts(Program, Entries, Mode, Extra, Verdicts) :-
    program_sites(describe_source(Program), Entries, Mode, Extra, Sites),
    convlist(own_site(Program), Sites, Verdicts).

own_site(Program, site(Module:Key, Number, Path, Verdict, Chain),
         at(Module:Key, Number, Path)-(Verdict-Chain)) :-
    memberchk(Module, Program.reported),
    program_unit(Program, Module, Unit),
    get_assoc(Key, Unit.predicates, _).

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
%   Sites are in source order within each module. They have the keys of text_place/6, and
%   `predicate`, `verdict`, `chain` and `at`. Of a module that is not named, only the sites that
%   are reached count.

located_sites(Program, Entries, Mode, Sites) :-
    reported_keys(Program, Keys),
    program_verdicts(Program, Entries, Mode, Keys, All),
    merge_verdicts(report, All, Merged),
    with_proofs_for_any_call(Program, Mode, Keys, Merged, Verdicts),
    findall(File-Lines,
            ( reported_unit(Program, Unit),
              member(encodings(File, Encodings), Unit.items),
              source_text(File, Encodings, Text),
              text_lines(Text, Lines)
            ),
            Pairs),
    sort(1, @<, Pairs, Unique),
    list_to_assoc(Unique, Texts),
    convlist(locate(Program, Texts), Verdicts, Keyed),
    keysort(Keyed, Sorted),
    pairs_values(Sorted, Sites).

% The planner does not look into a predicate that an unknown goal may call. A sound load then runs
% the code for any call of it, which has its own proofs.
with_proofs_for_any_call(Program, Mode, Keys, Verdicts0, Verdicts) :-
    (   memberchk(_-(kept(after_unknown_goal(_))-_), Verdicts0),
        findall(Entry, ( member(Module:Key, Keys), any_entry(Module, Key, Entry) ), Entries),
        % The paper's results refuse some heads, such as those of unexpanded CHR rules.
        catch(program_verdicts(Program, Entries, Mode, [], All),
              error(domain_error(clause, _), _), fail)
    ->  include(is_analysed, All, Analysed),
        merge_verdicts(report, Analysed, General),
        list_to_assoc(General, Proofs),
        maplist(with_proof(Proofs), Verdicts0, Verdicts)
    ;   Verdicts = Verdicts0
    ).

is_analysed(at(Module:Key, _, _)-(_-Chain)) :-
    last(Chain, Module:Call),
    head_key(Call, Key).

with_proof(Proofs, At-(Verdict0-Chain), At-(Verdict-Chain)) :-
    (   Verdict0 = kept(after_unknown_goal(_)),
        get_assoc(At, Proofs, safe(Proof)-_)
    ->  Verdict = safe(Proof)
    ;   Verdict = Verdict0
    ).

locate(Program, Texts, At-(Verdict0-Chain0), (Rank-Order-From-Path)-Site) :-
    At = at(Module:Key, Number, Path),
    Key \== '<directive>'/0,
    program_unit(Program, Module, Unit),
    ( Unit.role == named -> true ; Verdict0 \== unreachable ),
    ( Module == Program.module -> Rank = 0 ; Rank = Unit.file ),
    program_clause(Unit, Key, Number, clause(Clause, Positions, Origin, Order)),
    Origin = origin(File, ClauseLine, _, Names, _),
    get_assoc(File, Texts, Lines),
    path_span(Path, Positions, From, To),
    text_place(File, Lines, ClauseLine, From, To, Place),
    written_name(Key, Predicate),
    named_verdict(Verdict0, Clause, Names, Verdict),
    maplist(written_call(Unit), Chain0, Chain),
    Site = Place.put(_{predicate:Predicate, verdict:Verdict, chain:Chain, at:At}).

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

written_call(Unit, Module:Stored, Call) :-
    (   Module == Unit.module
    ->  written_head(Unit, Stored, Call)
    ;   written_head(unit{module:Module}, Stored, Head),
        ( Head = _:_ -> Call = Head ; Call = Module:Head )
    ).
