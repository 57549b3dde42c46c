using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Nl;

/// <summary>Reads the start values and the suffixes of special ordered sets, and checks and passes over the segments that add nothing.</summary>
internal sealed class NlHints(NlScanner scanner, NlHeader header, WarningList warnings)
{
    private readonly SortedDictionary<int, (double Value, string Place)> setNumbers = [];
    private readonly SortedDictionary<int, (double Value, string Place)> weights = [];
    private readonly Dictionary<int, double> start = [];

    /// <summary>An <c>x</c> segment. A later value overrules an earlier one, and one that is not finite says nothing.</summary>
    public void ReadStartValues() => ReadValues(ReadStartCount(), "a variable", header.Variables, areWhole: false, (variable, value) =>
    {
        if (double.IsFinite(value))
            start[variable] = value;
    });

    /// <summary>A <c>d</c> segment.</summary>
    public void SkipStartDuals() => ReadValues(ReadStartCount(), "a constraint", header.Rows, areWhole: false, (_, _) => { });

    /// <summary>Null when the file has no start values.</summary>
    public Dictionary<string, double>? StartOf(IReadOnlyList<string> names) =>
        start.Count == 0 ? null : start.ToDictionary(value => names[value.Key], value => value.Value);

    /// <summary>A <c>k</c> segment.</summary>
    public void SkipColumnCounts()
    {
        var count = scanner.ReadCount("the number of column counts");
        if (count != header.Variables - 1)
            throw scanner.Error($"Expected {header.Variables - 1} column counts, one fewer than the variables, but found {count}.");
        scanner.EndRecord();
        for (var column = 0; column < count; column++)
        {
            scanner.ReadCount("a column count");
            scanner.EndRecord();
        }
    }

    /// <summary>An <c>S</c> segment. Its kind has the owner in its two low bits, and 4 added when the values are real.</summary>
    public void ReadSuffix()
    {
        var kind = scanner.ReadCount("the kind of a suffix");
        var count = scanner.ReadCount("the number of values of a suffix");
        var name = scanner.ReadName("the name of a suffix");
        if (count > 0 && name is "sos" or "sosref")
            throw scanner.Unsupported($"the sets that AMPL makes of piecewise-linear terms (the suffix '{name}')");
        var kept = (kind & 3, name) switch { (0, "sosno") => setNumbers, (0, "ref") => weights, _ => null };
        if (count > 0 && kept is null)
            warnings.Add("ignored-suffix", $"The suffix {Wording.Quote(name)} is ignored.", scanner.PlaceOf(scanner.Position));
        scanner.EndRecord();
        var (owner, owners) = (kind & 3) switch
        {
            0 => ("a variable", header.Variables),
            1 => ("a constraint", header.Rows),
            2 => ("an objective", header.Objectives),
            _ => ("a problem", 1),
        };
        ReadValues(count, owner, owners, areWhole: (kind & 4) == 0, (index, value) =>
        {
            if (kept?.TryAdd(index, (value, scanner.PlaceOf(scanner.Position))) == false)
                throw scanner.Error("This variable has two values of the suffix, but it can be in only one special ordered set.");
        });
    }

    /// <summary>Variables with the same <c>sosno</c> make a set, of type 1 if it is positive and 2 if negative. <c>ref</c> orders them.</summary>
    public void AddSetsTo(ModelBuilder model, IReadOnlyList<string> names)
    {
        var sets = new FileSets();
        foreach (var members in setNumbers.Where(member => member.Value.Value != 0).GroupBy(member => member.Value.Value))
        {
            if (!double.IsInteger(members.Key))
                throw new InvalidInputException(members.First().Value.Place, $"The suffix 'sosno' is a whole number, but here it is {members.Key}.");
            sets.Open(null, members.Key > 0 ? 1 : 2, members.First().Value.Place);
            foreach (var (variable, (_, place)) in members)
                sets.Add(variable, weights.GetValueOrDefault(variable).Value, place);
        }

        sets.AddTo(model, names);
    }

    private int ReadStartCount()
    {
        var count = scanner.ReadCount("the number of start values");
        scanner.EndRecord();
        return count;
    }

    private void ReadValues(int count, string owner, int owners, bool areWhole, Action<int, double> take)
    {
        for (var entry = 0; entry < count; entry++)
        {
            Reading.ThrowIfCancelled();
            var index = scanner.ReadIndex(owner, owners);
            take(index, areWhole ? scanner.ReadInteger("a whole number") : scanner.ReadLimit("a number"));
            scanner.EndRecord();
        }
    }
}
