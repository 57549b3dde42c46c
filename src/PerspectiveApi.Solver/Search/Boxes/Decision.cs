using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace PerspectiveApi.Solving.Search;

/// <summary>A variable of a tree's root, under a name that means the same to every search of the model.</summary>
/// <param name="Range">Where it lies at the root.</param>
/// <param name="Unit">The value of what is named, for a value of 1 in the tree.</param>
internal sealed record Decision(string Name, Interval Range, double Unit = 1)
{
    private const char Hidden = '#';
    private const int FingerprintBytes = 8;

    public static bool IsHidden(string name) => name[0] == Hidden;

    /// <summary>
    /// The name of a variable's value; null if the user's model has no such variable. Of a model that was rewritten, only the binaries are
    /// sure to have kept their meaning.
    /// </summary>
    public static Func<int, string?> ValuesOf(Model model, Model users)
    {
        var variables = model.Variables;
        if (ReferenceEquals(model, users))
            return variable => $"={variables.Names[variable]}";
        var binaries = users.Variables.Names.Where((_, variable) => users.Variables.IsBinary(variable)).ToHashSet();
        return variable => variables.IsBinary(variable) && binaries.Contains(variables.Names[variable]) ? $"={variables.Names[variable]}" : null;
    }

    /// <summary>The name of whether a semicontinuous variable is on; null unless it is one of the user's.</summary>
    public static string? StateOf(Model model, Model users, int variable) =>
        ReferenceEquals(model, users) && variable >= 0 && model.Variables.IsSemi(variable) ? $"?{model.Variables.Names[variable]}" : null;

    /// <summary>Names for the variables that an engine made up. They match only where the same release made up the same problem.</summary>
    /// <param name="numbers">They tell that problem from any other that the engine might make of the model.</param>
    public static Func<int, string> HiddenIn(string engine, IEnumerable<double> numbers)
    {
        byte[] content = [.. Encoding.UTF8.GetBytes(engine + Release.Version), .. MemoryMarshal.AsBytes<double>([.. numbers])];
        var fingerprint = Convert.ToHexString(SHA256.HashData(content), 0, FingerprintBytes);
        return variable => string.Create(CultureInfo.InvariantCulture, $"{Hidden}{fingerprint}:{variable}");
    }
}
