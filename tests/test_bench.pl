:- module(test_bench, []).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(readutil)).
:- use_module(library(sgml)).
:- use_module(library(xpath)).
:- use_module(support/process_support).

% The benchmark runs and draws. No test looks at a time.

make(Arguments, Status) :-
    project_path('.', Root),
    current_prolog_flag(executable, Prolog),
    atom_concat('SWIPL=', Prolog, Setting),
    run_program(make, ['-s', '-o', core, Setting|Arguments], [cwd(Root)], Status, _).

setting(Name, Directory, File, Path, Setting) :-
    directory_file_path(Directory, File, Path),
    atomic_list_concat([Name, =, Path], Setting).

measured(Directory, Status, Name, Ratios) :-
    setting('TABLE', Directory, 'table.tsv', Table, TableSetting),
    directory_file_path(Directory, 'count.pl', Program),
    write_file(Program, "top :- down(100).\ndown(0) :- !.\ndown(N) :- M is N-1, down(M).\n"),
    atom_concat('PROGRAMS=', Directory, Programs),
    make([bench, TableSetting, Programs, 'BENCH=--sections=programs --skip=linearised'], Status),
    read_file_to_string(Table, Text, []),
    split_string(Text, "\n", "", [_, _, Row, ""]),
    split_string(Row, "\t", "", [Name|Cells]),
    maplist(number_string, Ratios, Cells).

drawn(Text, Directory, Status) :-
    setting('TABLE', Directory, 'table.tsv', Table, TableSetting),
    write_file(Table, Text),
    atom_concat('PLOTS=', Directory, Plots),
    make([plots, TableSetting, Plots], Status).

labels(Directory, File, Labels) :-
    directory_file_path(Directory, File, Path),
    load_xml(Path, Chart, []),
    findall(Label, xpath(Chart, //text(text), Label), Labels).

:- begin_tests(bench).

test(a_folder_of_programs, Status-Name-Count == exit(0)-"count"-3) :-
    in_temporary_directory(Directory, measured(Directory, Status, Name, Ratios)),
    length(Ratios, Count).

test(plots, Missing == []) :-
    in_temporary_directory(Directory,
                           ( drawn("# Some\na<b\t0.5\t0.25\t1\nc\t-\t1\t<0.04\n", Directory, exit(0)),
                             labels(Directory, 'summary.svg', Small),
                             labels(Directory, 'benchmark.svg', Full) )),
    append(Small, Full, Labels),
    subtract(['0.50', '1.00', '<0.20', 'Some', 'a<b', c], Labels, Missing).

test(a_bad_table, [forall(member(Text, ["", "a\t1\t1\n", "a\t1\t0\t1\n"])), Status == exit(2)]) :-
    in_temporary_directory(Directory, drawn(Text, Directory, Status)).

:- end_tests(bench).
