using System.Runtime.Versioning;
using System.Security.AccessControl;
using System.Security.Principal;

namespace PerspectiveApi.Service.Storage.Sqlite;

/// <summary>Keeps folders and files to the service's own user.</summary>
internal static class PrivateFiles
{
    private const UnixFileMode OwnFile = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private const UnixFileMode OwnFolder = OwnFile | UnixFileMode.UserExecute;

    /// <summary>Makes the folder, or closes one that exists. On Windows its files inherit that, those that it has already too.</summary>
    public static void MakeFolder(string path)
    {
        var folder = OperatingSystem.IsWindows() ? Directory.CreateDirectory(path) : Directory.CreateDirectory(path, OwnFolder);
        if (ServesOthers(folder))
            return;
        try
        {
            if (OperatingSystem.IsWindows())
                folder.SetAccessControl(OnlyThisUser());
            else
                folder.UnixFileMode = OwnFolder;
        }
        catch (UnauthorizedAccessException) when (!OperatingSystem.IsWindows())
        {
            // It is another user's, as a mounted volume often is. The files in it are private all the same.
        }
    }

    /// <summary>Opens a file for this process alone. One that it creates is private from the first moment.</summary>
    public static FileStream Open(string path, FileMode mode, long preallocatedBytes = 0)
    {
        var options = new FileStreamOptions { Mode = mode, Access = FileAccess.Write, Share = FileShare.None, PreallocationSize = preallocatedBytes };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = OwnFile;
        return new FileStream(path, options);
    }

    /// <summary>Takes other users' rights to a file away, if it exists.</summary>
    public static void Restrict(string path)
    {
        if (!OperatingSystem.IsWindows() && File.Exists(path))
            File.SetUnixFileMode(path, OwnFile);
    }

    /// <summary>Closing a folder such as /tmp or /var/lib would break other programs. The service makes no folder inside its own.</summary>
    private static bool ServesOthers(DirectoryInfo folder) =>
        (!OperatingSystem.IsWindows() && folder.UnixFileMode.HasFlag(UnixFileMode.StickyBit))
        || folder.EnumerateDirectories().Any(inner => inner.Name != "lost+found");

    [SupportedOSPlatform("windows")]
    private static DirectorySecurity OnlyThisUser()
    {
        const InheritanceFlags Contents = InheritanceFlags.ContainerInherit | InheritanceFlags.ObjectInherit;
        using var identity = WindowsIdentity.GetCurrent();
        var security = new DirectorySecurity();
        security.SetAccessRuleProtection(isProtected: true, preserveInheritance: false);
        security.AddAccessRule(new(identity.User!, FileSystemRights.FullControl, Contents, PropagationFlags.None, AccessControlType.Allow));
        return security;
    }
}
