namespace PerspectiveApi.Solve;

/// <summary>Tells whether a file that a run would write is one that it reads.</summary>
internal static class InputFiles
{
    /// <summary>Files are compared by content, since links and the case of letters give one file many names.</summary>
    /// <param name="inputs">Any that is not the name of a file is passed over.</param>
    public static string? Find(string[] inputs, string file) => Resolve(file) is not { } target ? null : Array.Find(inputs, input =>
        Resolve(input) is { } source && source.Length == target.Length
        && File.ReadAllBytes(source.FullName).AsSpan().SequenceEqual(File.ReadAllBytes(target.FullName)));

    /// <summary>Null for a pipe, or a file that is not there.</summary>
    private static FileInfo? Resolve(string file)
    {
        if (!File.Exists(file))
            return null;

        // A link's target is found from the link's folder, which a bare name lacks.
        var whole = Path.GetFullPath(file);
        var target = new FileInfo(File.ResolveLinkTarget(whole, returnFinalTarget: true)?.FullName ?? whole);
        return target is { Exists: true, Length: > 0 } ? target : null;
    }
}
