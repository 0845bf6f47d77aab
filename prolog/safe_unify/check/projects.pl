:- module(safe_unify_projects,
          [ source_files/3,             % +Extensions, +Path, -Files
            file_programs/3,            % +Files, +Options, -Programs
            split_report/3              % +Program, +Report, -Reports
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [exclude/3, maplist/3, partition/4]).
:- use_module(library(assoc), [gen_assoc/3, get_assoc/3, list_to_assoc/2]).
:- use_module(library(lists), [append/3, member/2, subtract/3]).
:- use_module(library(pairs), [group_pairs_by_key/2, map_list_to_pairs/3]).
:- use_module(library(ugraphs), [reachable/3, vertices_edges_to_ugraph/3]).
:- use_module('../source/source_imports', [is_own_module/2, module_interface/3]).
:- use_module('../source/source_program', [program_clause/4, program_unit/3, written_name/2]).
:- use_module(report, [site_counts/2]).
:- use_module(sites, [read_files/3]).

/** <module> From the paths on a command line to programs, and back to a report for each file

Files are one program unless they could not be loaded together. No named file may go unreported.
*/

%!  source_files(+Extensions, +Path, -Files) is det.
%
%   A directory without sources stands for itself, to be reported in its turn.

source_files(Extensions, Path, Files) :-
    (   exists_directory(Path),
        findall(File, directory_source([pl, prolog|Extensions], Path, File), Found),
        Found \== []
    ->  Files = Found
    ;   Files = [Path]
    ).

directory_source(Extensions, Directory, File) :-
    (   catch(directory_files(Directory, Names0), error(_, _), fail)
    ->  msort(Names0, Names),
        member(Name, Names),
        \+ sub_atom(Name, 0, _, _, '.'),
        atomic_list_concat([Directory, Name], /, Path),
        (   exists_directory(Path)
        ->  \+ read_link(Path, _, _),
            directory_source(Extensions, Path, File)
        ;   file_name_extension(_, Extension, Name),
            downcase_atom(Extension, Lower),
            once(( memberchk(Lower, Extensions) ; memberchk(Extension, Extensions) )),
            File = Path
        )
    ;   File = Directory
    ).

%!  file_programs(+Files, +Options, -Programs) is det.
%
%   Programs are as from read_files/3. Their keys `files` share out Files.

file_programs([], _, []) :- !.
file_programs(Files, Options, Programs) :-
    read_files(Files, Options, Draft),
    (   ( Files = [_] ; memberchk(load(true), Options) )
    ->  Programs = [Draft]
    ;   findall(File, is_part(Draft, File), Parts),
        subtract(Files, Parts, Unordered),
        % A file with a syntax error may need the operators of a later one.
        partition(has_error(Draft), Unordered, Doubtful, Clean),
        append(Clean, Doubtful, Roots),
        (   Roots == Files
        ->  Whole = Draft
        ;   Roots == []
        ->  Whole = Draft
        ;   read_files(Roots, Options, Whole)
        ),
        (   Roots \== [],
            ( \+ program_unit(Whole, user, _) ; has_clash(Whole, Roots, Options) )
        ->  apart(Whole, Roots, Options, Read)
        ;   Read = [Whole]
        ),
        share_out(Read, Files, Files, Options, Programs)
    ).

is_part(Program, File) :-
    program_unit(Program, _, Unit),
    member(loaded(_, File, Kind, _), Unit.items),
    Kind \== module.

has_error(Program, File) :-
    program_unit(Program, _, Unit),
    memberchk(problem(error, File:_:_, syntax_error(_)), Unit.problems),
    !.

has_clash(Program, _, _) :-
    Program.rivals \== [].
% One file's operators can break another.
has_clash(Program, Roots, Options) :-
    member(File, Roots),
    has_error(Program, File),
    read_files([File], Options, Alone),
    \+ has_error(Alone, File).
has_clash(Program, Roots, _) :-
    program_unit(Program, user, Unit),
    owners(Program, Roots, Owners),
    gen_assoc(Key, Unit.predicates, _),
    Key \== '<directive>'/0,
    written_name(Key, Key),
    findall(Owner,
            ( program_clause(Unit, Key, _, clause(_, _, origin(File, _, _, _, _), _)),
              owner(Owners, File, Owner)
            ),
            Found),
    sort(Found, [_, _|_]).

% Modules stay together if one loads the other. Each other file is a program with what it loads.
apart(Whole, Roots, Options, Programs) :-
    partition(joins_the_modules(Whole), Roots, Modules, Others),
    connected(Whole, Modules, Connected),
    findall([File], member(File, Others), Singles),
    append(Connected, Singles, Groups),
    (   Groups == [Roots]
    ->  Programs = [Whole]
    ;   maplist(read_group(Options), Groups, Programs)
    ).

connected(Whole, Files, Groups) :-
    findall(Edge,
            ( program_unit(Whole, Module, Unit),
              Module \== user,
              member(loaded(Spec, To, module, _), Unit.items),
              is_own_module(Spec, To),
              From = Unit.file,
              member(Edge, [From-To, To-From])
            ),
            Edges),
    vertices_edges_to_ugraph(Files, Edges, Graph),
    components(Files, Graph, Groups).

components([], _, []).
components([File|Files], Graph, [[File|Joined]|Groups]) :-
    reachable(File, Graph, Reached),
    partition(is_in(Reached), Files, Joined, Others),
    components(Others, Graph, Groups).

joins_the_modules(Whole, File) :-
    module_interface(File, File, _),
    \+ memberchk(File, Whole.rivals).

read_group(Options, Files, Program) :-
    read_files(Files, Options, Program).

% A program takes its roots and the named files that it reads in place. Files that only load each
% other are left over.
share_out([], Left, _, Options, Programs) :-
    (   Left = [File|_]
    ->  read_files([File], Options, Program),
        share_out([Program], Left, Left, Options, Programs)
    ;   Programs = []
    ).
share_out([Read|Reads], Left0, All, Options, [Program|Programs]) :-
    findall(File, is_part(Read, File), Parts, Read.files),
    partition(is_in(Parts), Left0, Own, Left),
    exclude(is_named_elsewhere(Read, All), Read.reported, Reported),
    Program = Read.put(_{files:Own, reported:Reported}),
    share_out(Reads, Left, All, Options, Programs).

is_in(Files, File) :-
    memberchk(File, Files).

is_named_elsewhere(Program, All, Module) :-
    program_unit(Program, Module, Unit),
    Unit.role \== named,
    memberchk(Unit.file, All).

% The owner of a file is the nearest of Named among those that load it.
owners(Program, Named, owners(Named, Parents)) :-
    findall(File-From,
            ( program_unit(Program, _, Unit),
              member(loaded(_, File, _, origin(From, _, _, _, _)), Unit.items)
            ),
            Pairs),
    sort(1, @<, Pairs, Unique),
    list_to_assoc(Unique, Parents).

owner(Owners, File, Owner) :-
    owner(Owners, File, [], Owner).

owner(owners(Named, Parents), File, Seen, Owner) :-
    (   memberchk(File, Named)
    ->  Owner = File
    ;   \+ memberchk(File, Seen),
        get_assoc(File, Parents, Parent)
    ->  owner(owners(Named, Parents), Parent, [File|Seen], Owner)
    ;   Named = [Owner|_]
    ).

%!  split_report(+Program, +Report, -Reports) is det.
%
%   Reports has the part of Report that belongs to each named file of Program.

split_report(Program, Report, Reports) :-
    owners(Program, Program.files, Owners),
    maplist(by_owner(Owners), [Report.sites, Report.problems, Report.never_finite], Tables),
    maplist(file_report(Report, Tables), Program.files, Reports).

by_owner(Owners, Items, Table) :-
    map_list_to_pairs(item_owner(Owners), Items, Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    list_to_assoc(Groups, Table).

item_owner(Owners, Item, Owner) :-
    (   ( Item = problem(_, File:_:_, _) ; Item = never_finite(File:_, _, _, _) )
    ->  true
    ;   get_dict(file, Item, File)
    ),
    owner(Owners, File, Owner).

file_report(Report, Tables, File, Part) :-
    maplist(owned(File), Tables, [Sites, Problems, NeverFinite]),
    site_counts(Sites, Counts),
    Part = Report.put(_{file:File, sites:Sites, problems:Problems, never_finite:NeverFinite,
                        counts:Counts}).

owned(File, Table, Items) :-
    ( get_assoc(File, Table, Items) -> true ; Items = [] ).
