using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Mps;

/// <summary>
/// The quadratic sections. QUADOBJ and QSECTION give a symmetric Q in ½·x'Qx, where an entry stands for its mirror image too.
/// QMATRIX gives every entry of Q in ½·x'Qx, and QCMATRIX every entry of Q in x'Qx.
/// </summary>
internal sealed class MpsQuadratics(LineScanner lines, FileModel model, MpsColumns columns)
{
    private readonly HashSet<FileRow> done = [];
    private readonly List<(int First, int Second, double Value, int Line)> listed = [];
    private (string Name, string Place, FileRow? Row) section;

    /// <param name="row">Null for a row that is ignored.</param>
    public void Open(string heading, FileRow? row) => section = (heading, lines.Place, row);

    /// <summary>Reads <c>column column value [column value]</c>.</summary>
    public void ReadEntry()
    {
        lines.End(5);
        var first = columns.Find(lines.Words[0]);
        for (var index = 1; index < Math.Max(lines.Words.Length, 2); index += 2)
        {
            Reading.CountTerms();
            listed.Add((first, columns.Find(lines.Word(index, "a second column")), lines.Number(index + 1, "a coefficient"), lines.Line));
        }
    }

    public void Close()
    {
        if (listed.Count == 0)
            return;
        Dictionary<(int First, int Second), (double Value, int Line)> entries = new(listed.Count);
        foreach (var (first, second, value, line) in listed)
        {
            if (!entries.TryAdd((first, second), (value, line)))
                throw new InvalidInputException($"line {line}", $"The entry of {Pair(first, second)} is given twice.");
        }

        if (section.Row is { } row)
            AddTo(done.Add(row) ? row : throw new InvalidInputException(section.Place, "This is the second quadratic section of its row."), entries);
        listed.Clear();
    }

    private string Pair(int first, int second) => $"{Wording.Quote(model.Names.All[first])} and {Wording.Quote(model.Names.All[second])}";

    private void AddTo(FileRow row, Dictionary<(int First, int Second), (double Value, int Line)> entries)
    {
        var isTriangle = section.Name is "QUADOBJ" or "QSECTION";
        string? doubt = null;
        foreach (var ((first, second), (value, line)) in entries)
        {
            var isMirrored = entries.TryGetValue((second, first), out var mirror);
            if (isTriangle && isMirrored && mirror.Value != value)
            {
                throw new InvalidInputException($"line {Math.Max(line, mirror.Line)}",
                    $"'{section.Name}' holds a symmetric matrix, but the entry of {Pair(first, second)} is both {value} and {mirror.Value}.");
            }

            if (first != second && isMirrored && section.Name == "QUADOBJ")
                doubt = "'QUADOBJ' should list one triangle, but lists both. An entry and its mirror image count once.";
            if (!isTriangle && !isMirrored && value != 0)
                doubt = $"'{section.Name}' should list both triangles, but does not. Each entry counts as it stands, with no mirror image.";
            row.Body.AddProduct(first, second, section.Name == "QCMATRIX" || (isTriangle && !isMirrored) ? value : value / 2);
        }

        if (doubt is not null)
            model.Warnings.Add("quadratic-triangles", doubt, section.Place);
    }
}
